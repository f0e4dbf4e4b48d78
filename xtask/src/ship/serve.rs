//! Serves a fixed set of files to this machine alone.

use std::collections::HashMap;
use std::net::Ipv4Addr;
use std::path::{Path, PathBuf};

use anyhow::{Result, anyhow};
use tiny_http::{Header, Response, Server};

use super::files;
use crate::output;

/// Runs until the process is ended. A request only ever selects among `paths`, by file name.
pub fn serve(paths: &[PathBuf], port: u16) -> Result<()> {
    let mut site = HashMap::new();
    for path in paths {
        let address = format!("/{}", path.file_name().unwrap_or_default().to_string_lossy());
        site.insert(address, (media_type(path), files::read(path)?));
    }
    let server = Server::http((Ipv4Addr::LOCALHOST, port))
        .map_err(|cause| anyhow!("port {port} cannot be used: {cause}; choose another with --port"))?;
    output::print(format_args!("Open http://{}/ and stop with Ctrl-C", server.server_addr()))?;

    for request in server.incoming_requests() {
        let address =
            request.url().split('?').next().filter(|&address| address != "/").unwrap_or("/index.html");
        let response = match site.get(address) {
            Some((kind, bytes)) => Response::from_data(bytes.as_slice())
                .with_header(Header::from_bytes("Content-Type", *kind).expect("media types are ASCII")),
            None => Response::from_string("not found").with_status_code(404),
        };
        // A browser may hang up at any time.
        let _ = request.respond(response);
    }
    Ok(())
}

fn media_type(path: &Path) -> &'static str {
    match path.extension().and_then(|extension| extension.to_str()) {
        Some("html") => "text/html; charset=utf-8",
        Some("css") => "text/css",
        Some("js") => "text/javascript",
        Some("svg") => "image/svg+xml",
        Some("wasm") => "application/wasm",
        _ => "application/octet-stream",
    }
}
