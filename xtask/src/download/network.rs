//! How this machine reaches the web: its proxy, and the certificates that it trusts.

use std::env;

use anyhow::{Result, ensure};
use ureq::Proxy;
use ureq::tls::{Certificate, RootCerts};

/// In the order in which `ureq` tries them.
pub const PROXY_VARIABLES: [&str; 6] =
    ["ALL_PROXY", "all_proxy", "HTTPS_PROXY", "https_proxy", "HTTP_PROXY", "http_proxy"];

/// Fails for a proxy that cannot be used, which `ureq` would pass over and connect directly.
pub fn proxy() -> Result<Option<Proxy>> {
    let set = |name| Some((name, env::var_os(name).filter(|value| !value.is_empty())?));
    if let Some((name, value)) = PROXY_VARIABLES.into_iter().find_map(set) {
        // The value is not shown, since it may hold a password.
        let is_usable = value.to_str().is_some_and(|address| Proxy::new(address).is_ok());
        ensure!(
            is_usable,
            "{name} is not the address of a proxy, such as http://host:3128 or socks5h://host:1080"
        );
    }
    Ok(Proxy::try_from_env())
}

/// The system's, where a company adds its own, and Mozilla's for a container that has none.
pub fn roots() -> RootCerts {
    let system = rustls_native_certs::load_native_certs().certs;
    let all = system.iter().chain(webpki_root_certs::TLS_SERVER_ROOT_CERTS);
    all.map(|root| Certificate::from_der(root).to_owned()).into()
}
