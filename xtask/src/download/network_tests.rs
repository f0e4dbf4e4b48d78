//! Proxies and certificates, against servers of the tests' own.

use std::io::{self, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::process::Command;
use std::sync::Arc;
use std::{env, fs, thread};

use super::catalogue::Entry;
use super::fetch::Fetcher;
use super::network::PROXY_VARIABLES;
use super::server::{Reply, Server};

const URL_VARIABLE: &str = "PGMFLOW_TEST_URL";
/// What the downloader says once it has heard from the server.
const ANSWERED: &str = "HTTP 404";

/// What a download says in a process with these variables, which cannot be set safely among threads.
/// That process runs the calling test again, and ends here.
fn download_with(url: &str, variables: &[(&str, &str)]) -> String {
    if let Ok(url) = env::var(URL_VARIABLE) {
        let (entry, folder) =
            (Entry { urls: vec![url], bytes: None, sha256: None }, tempfile::tempdir().unwrap());
        let outcome =
            Fetcher::new().and_then(|fetcher| fetcher.fetch(&entry, &folder.path().join("set.zip")));
        println!("{outcome:?}");
        drop(folder);
        std::process::exit(0);
    }
    let mut command = Command::new(env::current_exe().unwrap());
    command.args(["--exact", thread::current().name().unwrap(), "--nocapture"]);
    for name in PROXY_VARIABLES.into_iter().chain(["NO_PROXY", "no_proxy"]) {
        command.env_remove(name);
    }
    let output = command.env(URL_VARIABLE, url).envs(variables.iter().copied()).output().unwrap();
    String::from_utf8_lossy(&output.stdout).into_owned()
}

/// The address of a loopback server that gives each connection to `serve`.
fn listen(serve: impl Fn(TcpStream) -> io::Result<()> + Send + 'static) -> String {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = listener.local_addr().unwrap().to_string();
    thread::spawn(move || listener.incoming().flatten().for_each(|stream| drop(serve(stream))));
    address
}

fn refuse(mut stream: impl Read + Write) -> io::Result<()> {
    let mut request = Vec::new();
    while !request.ends_with(b"\r\n\r\n") {
        let mut byte = [0];
        stream.read_exact(&mut byte)?;
        request.extend(byte);
    }
    stream.write_all(b"HTTP/1.1 404 Not Found\r\nContent-Length: 0\r\n\r\n")?;
    stream.flush()
}

#[test]
fn no_proxy_is_passed_over() {
    let server = Server::start(&[], &[Reply::Page(403)]);
    // A SOCKS5 proxy (RFC 1928) that answers in the server's place.
    let proxy = listen(|mut stream| {
        stream.read_exact(&mut [0; 3])?;
        stream.write_all(&[5, 0])?;
        stream.read_exact(&mut [0; 10])?;
        stream.write_all(&[5, 0, 0, 1, 127, 0, 0, 1, 0, 0])?;
        refuse(stream)
    });
    for (value, expected) in
        [(format!("socks5://{proxy}"), ANSWERED), (format!("sock://{proxy}"), "ALL_PROXY is not")]
    {
        let said = download_with(&server.url, &[("ALL_PROXY", &value)]);
        assert!(said.contains(expected), "{said}");
    }
    assert!(server.seen("host").is_empty());
}

#[test]
fn a_certificate_is_trusted_if_the_system_trusts_it() {
    let own = rcgen::generate_simple_self_signed(["127.0.0.1".to_owned()]).unwrap();
    let key = rustls::pki_types::PrivateKeyDer::try_from(own.signing_key.serialize_der()).unwrap();
    #[allow(deprecated, reason = "as in the downloader")]
    let builder =
        rustls::ServerConfig::builder_with_provider(Arc::new(rustls::crypto::ring::default_provider()));
    let builder = builder.with_safe_default_protocol_versions().unwrap().with_no_client_auth();
    let config = Arc::new(builder.with_single_cert(vec![own.cert.der().clone()], key).unwrap());
    let server = listen(move |stream| {
        refuse(rustls::StreamOwned::new(rustls::ServerConnection::new(config.clone()).unwrap(), stream))
    });
    let url = format!("https://{server}/set.zip");
    let said = download_with(&url, &[]);
    assert!(said.contains("certificate"), "{said}");

    let file = tempfile::NamedTempFile::new().unwrap();
    fs::write(&file, own.cert.pem()).unwrap();
    let said = download_with(&url, &[("SSL_CERT_FILE", file.path().to_str().unwrap())]);
    assert!(said.contains(ANSWERED), "{said}");
}
