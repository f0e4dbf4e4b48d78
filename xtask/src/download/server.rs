//! A loopback server that answers each request as a test's script says.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::{Arc, Mutex};

#[derive(Clone, Copy)]
pub enum Reply {
    /// The file, or the range that was asked for if the If-Range tag still holds.
    Proper,
    /// The same, but the connection drops after this many bytes.
    Drop(usize),
    /// The same, but the connection then stays open and silent.
    Stall(usize),
    /// A drop that only the missing bytes give away, as no length is stated.
    DropUnsized(usize),
    /// The whole file, whatever was asked for.
    IgnoreRange,
    /// These bytes as a range, whatever was asked for.
    Range(usize, usize),
    Redirect,
    /// A web page with this status.
    Page(u16),
}

pub struct Server {
    pub url: String,
    requests: Arc<Mutex<Vec<String>>>,
}

impl Server {
    /// The last reply of the script is repeated. The file's tag is its length.
    pub fn start(file: &[u8], script: &[Reply]) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let url = format!("http://{}/set.zip", listener.local_addr().unwrap());
        let requests = Arc::new(Mutex::new(Vec::new()));
        let (file, script, log) = (file.to_vec(), script.to_vec(), Arc::clone(&requests));
        std::thread::spawn(move || {
            for (index, stream) in listener.incoming().flatten().enumerate() {
                let lines = BufReader::new(&stream).lines().map_while(Result::ok);
                let request: Vec<String> = lines.take_while(|line| !line.is_empty()).collect();
                let request = request.join("\n").to_lowercase();
                log.lock().unwrap().push(request.clone());
                answer(stream, &request, &file, script[index.min(script.len() - 1)]);
            }
        });
        Self { url, requests }
    }

    /// This header of each request so far, or an empty text.
    pub fn seen(&self, name: &str) -> Vec<String> {
        let requests = self.requests.lock().unwrap();
        requests.iter().map(|request| header(request, name).unwrap_or_default().to_owned()).collect()
    }
}

fn header<'a>(request: &'a str, name: &str) -> Option<&'a str> {
    request.lines().find_map(|line| line.strip_prefix(name)?.strip_prefix(": "))
}

fn answer(mut stream: TcpStream, request: &str, file: &[u8], reply: Reply) {
    let (size, tag) = (file.len(), format!("\"{}\"", file.len()));
    let asked =
        header(request, "range").filter(|_| header(request, "if-range").is_none_or(|known| known == tag));
    let asked = asked.map(|range| range["bytes=".len()..range.len() - 1].parse::<usize>().unwrap());
    let range = |start: usize, end: usize| {
        (206, format!("Content-Range: bytes {start}-{}/{size}\r\n", end - 1), &file[start..end])
    };
    let (status, mut headers, body) = match (reply, asked) {
        (Reply::Page(status), _) => (status, String::new(), &b"<html>Please sign in</html>"[..]),
        (Reply::Redirect, _) => (302, "Location: /moved/set.zip\r\n".into(), &[][..]),
        (Reply::Range(start, end), _) => range(start, end),
        (Reply::IgnoreRange, _) | (_, None) => (200, String::new(), file),
        (_, Some(start)) if start >= size => (416, format!("Content-Range: bytes */{size}\r\n"), &[][..]),
        (_, Some(start)) => range(start, size),
    };
    if !matches!(reply, Reply::DropUnsized(_)) {
        headers += &format!("Content-Length: {}\r\n", body.len());
    }
    let sent = match reply {
        Reply::Drop(count) | Reply::Stall(count) | Reply::DropUnsized(count) => count.min(body.len()),
        _ => body.len(),
    };
    let head = format!("HTTP/1.1 {status} Status\r\nConnection: close\r\nETag: {tag}\r\n{headers}\r\n");
    // The client may hang up first.
    let _ = stream.write_all(&[head.as_bytes(), &body[..sent]].concat());
    if let Reply::Stall(_) = reply {
        let _ = stream.read(&mut [0]);
    }
}
