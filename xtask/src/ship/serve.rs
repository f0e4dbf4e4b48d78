//! Serves a fixed set of files to this machine alone.

use std::collections::HashMap;
use std::io::{self, Read, Write};
use std::net::{Ipv4Addr, TcpListener, TcpStream};
use std::path::{Path, PathBuf};
use std::thread;

use anyhow::{Result, anyhow};

use super::files;
use crate::output;

/// The media type and the bytes at each address.
type Site = HashMap<String, (&'static str, Vec<u8>)>;

/// A request's head may hold the cookies of everything else on localhost.
const LONGEST_HEAD: usize = 1 << 16;

/// Runs until the process is ended. A request only ever selects among `paths`, by file name.
pub fn serve(paths: &[PathBuf], port: u16) -> Result<()> {
    let mut site = Site::new();
    for path in paths {
        let address = format!("/{}", path.file_name().unwrap_or_default().to_string_lossy());
        site.insert(address, (media_type(path), files::read(path)?));
    }
    let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, port))
        .map_err(|cause| anyhow!("port {port} cannot be used: {cause}; choose another with --port"))?;
    output::print(format_args!("Open http://{}/ and stop with Ctrl-C", listener.local_addr()?))?;
    answer_all(&listener, &site);
    Ok(())
}

/// Browsers open connections in bursts and leave some idle. In a pool of threads, such as `tiny_http` has, those
/// can starve the others, so each gets a thread of its own.
fn answer_all(listener: &TcpListener, site: &Site) {
    thread::scope(|scope| {
        for connection in listener.incoming().flatten() {
            // A browser may hang up at any time, so a failure is dropped.
            scope.spawn(|| answer(connection, site));
        }
    });
}

fn answer(mut connection: TcpStream, site: &Site) -> io::Result<()> {
    let target = read_target(&mut connection)?;
    let address = target.split('?').next().filter(|&address| address != "/").unwrap_or("/index.html");
    let (status, kind, body) = match site.get(address) {
        Some((kind, bytes)) => ("200 OK", *kind, bytes.as_slice()),
        None => ("404 Not Found", "text/plain", b"not found".as_slice()),
    };
    let length = body.len();
    let head = format!(
        "HTTP/1.1 {status}\r\nContent-Type: {kind}\r\nContent-Length: {length}\r\nConnection: close\r\n\r\n"
    );
    connection.write_all(&[head.as_bytes(), body].concat())
}

fn read_target(connection: &mut TcpStream) -> io::Result<String> {
    let (mut head, mut filled) = (vec![0; LONGEST_HEAD], 0);
    loop {
        match connection.read(&mut head[filled..])? {
            0 => return Err(io::ErrorKind::UnexpectedEof.into()),
            count => filled += count,
        }
        let mut headers = [httparse::EMPTY_HEADER; 128];
        let mut request = httparse::Request::new(&mut headers);
        if request.parse(&head[..filled]).map_err(io::Error::other)?.is_complete() {
            return Ok(request.path.unwrap_or("/").to_owned());
        }
    }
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

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;

    #[test]
    fn idle_connections_hold_up_no_other() {
        let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, 0)).unwrap();
        let address = listener.local_addr().unwrap();
        let _idle: Vec<_> = (0..16).map(|_| TcpStream::connect(address).unwrap()).collect();
        let site = Site::from([("/index.html".into(), ("text/html", b"the page".to_vec()))]);
        thread::spawn(move || answer_all(&listener, &site));

        for (target, start, end) in [
            ("/?preset=fast", "HTTP/1.1 200", "\r\n\r\nthe page"),
            ("/other.js", "HTTP/1.1 404", "\r\n\r\nnot found"),
        ] {
            let (mut connection, mut reply) = (TcpStream::connect(address).unwrap(), String::new());
            connection.set_read_timeout(Some(Duration::from_secs(60))).unwrap();
            write!(connection, "GET {target} HTTP/1.1\r\nHost: localhost\r\n\r\n").unwrap();
            connection.read_to_string(&mut reply).unwrap();
            assert!(reply.starts_with(start) && reply.ends_with(end), "{reply}");
        }
    }
}
