//! One file over HTTP, with retries and resume (RFC 9110, sections 13.1.5 and 14).

use std::fmt::Display;
use std::fs::{self, File};
use std::io::{self, ErrorKind, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use anyhow::{Context, Result, anyhow, bail};
use pgmflow::io::support::{flush_to_disk, rename};
use ureq::http::{HeaderName, Response, header};
use ureq::tls::{RootCerts, TlsConfig};
use ureq::{Agent, Body, Proxy};

use super::archive;
use super::catalogue::Entry;
use super::headers::{content_range, retry_after};
use super::network;
use crate::output::{byte_progress, note};

/// How many tries in a row may bring nothing new before the next mirror is taken.
const FRUITLESS_TRIES: u32 = 4;
const LONGEST_WAIT: Duration = Duration::from_secs(120);
const ZIP_SIGNATURE: [u8; 4] = *b"PK\x03\x04";

pub struct Fetcher {
    pub proxy: Option<Proxy>,
    pub roots: RootCerts,
    /// How long a connection may stay silent.
    pub patience: Duration,
    /// The wait before a retry, doubled for each fruitless try.
    pub pause: Duration,
}

enum Failure {
    /// Worth another try, perhaps after a wait that the server asks for.
    Passing(String, Option<Duration>),
    /// This mirror will not give the file.
    Lasting(String),
    /// Our own disk failed.
    Local(io::Error),
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        Self::Local(error)
    }
}

fn passing(cause: impl Display) -> Failure {
    Failure::Passing(cause.to_string(), None)
}

/// The bytes so far, and beside them the version of the server's file that they are from.
struct Part {
    bytes: PathBuf,
    version: PathBuf,
}

impl Part {
    fn len(&self) -> u64 {
        fs::metadata(&self.bytes).map_or(0, |metadata| metadata.len())
    }

    /// A validator means nothing to another mirror.
    fn validator(&self, url: &str) -> Option<String> {
        Some(fs::read_to_string(&self.version).ok()?.strip_prefix(url)?.strip_prefix('\n')?.to_owned())
    }

    fn discard(&self) -> io::Result<()> {
        remove(&self.bytes).and_then(|()| remove(&self.version))
    }
}

fn remove(path: &Path) -> io::Result<()> {
    fs::remove_file(path)
        .or_else(|error| if error.kind() == ErrorKind::NotFound { Ok(()) } else { Err(error) })
}

impl Fetcher {
    pub fn new() -> Result<Self> {
        Ok(Self {
            proxy: network::proxy()?,
            roots: network::roots(),
            patience: Duration::from_secs(30),
            pause: Duration::from_millis(500),
        })
    }

    /// The file gets the name `path` only once it has passed every check.
    pub fn fetch(&self, entry: &Entry, path: &Path) -> Result<()> {
        let part =
            Part { bytes: path.with_extension("zip.part"), version: path.with_extension("zip.version") };
        let mut causes = Vec::new();
        for url in &entry.urls {
            match self.fetch_from(url, entry, &part) {
                Ok(()) => {
                    let named = rename(&part.bytes, path).and_then(|()| part.discard());
                    return named.with_context(|| path.display().to_string());
                }
                Err(Failure::Local(error)) => {
                    return Err(anyhow!(error).context(part.bytes.display().to_string()));
                }
                Err(Failure::Passing(cause, _) | Failure::Lasting(cause)) => {
                    causes.push(format!("{url}: {cause}"))
                }
            }
        }
        bail!("cannot download {}", causes.join("; "))
    }

    fn fetch_from(&self, url: &str, entry: &Entry, part: &Part) -> Result<(), Failure> {
        let agent = self.agent(url);
        let (mut furthest, mut fruitless) = (part.len(), 0);
        while let Err(failure) = transfer(&agent, url, entry, part) {
            fruitless = if part.len() > furthest { 0 } else { fruitless + 1 };
            furthest = furthest.max(part.len());
            match failure {
                Failure::Passing(cause, wait) if fruitless < FRUITLESS_TRIES => {
                    note(format_args!("{url}: {cause}; trying again"));
                    std::thread::sleep(wait.unwrap_or(self.pause * (1 << fruitless)).min(LONGEST_WAIT));
                }
                failure => return Err(failure),
            }
        }
        archive::verify(&part.bytes, entry).or_else(|error| {
            part.discard()?;
            Err(Failure::Lasting(format!("{error:#}")))
        })
    }

    fn agent(&self, url: &str) -> Agent {
        #[allow(
            deprecated,
            reason = "only for its lack of post-quantum keys, which public files do not need"
        )]
        let provider = Arc::new(rustls::crypto::ring::default_provider());
        let tls =
            TlsConfig::builder().unversioned_rustls_crypto_provider(provider).root_certs(self.roots.clone());
        Agent::config_builder()
            .tls_config(tls.build())
            // A redirect must not take a secure address to an open one.
            .https_only(url.starts_with("https:"))
            .http_status_as_error(false)
            // Ranges count the bytes as they are sent, so they must be sent as they are.
            .accept_encoding("identity")
            .proxy(self.proxy.clone())
            .timeout_resolve(Some(self.patience))
            .timeout_connect(Some(self.patience))
            .timeout_per_read(Some(self.patience))
            .build()
            .new_agent()
    }
}

/// One request for all that is missing. Succeeds if the part is then complete.
fn transfer(agent: &Agent, url: &str, entry: &Entry, part: &Part) -> Result<(), Failure> {
    let have = part.len();
    if have > 0 && entry.bytes == Some(have) {
        return Ok(());
    }
    let mut request = agent.get(url);
    if have > 0 {
        request = request.header(header::RANGE, format!("bytes={have}-"));
        // If-Range takes no weak tag.
        if let Some(validator) = part.validator(url).filter(|validator| !validator.starts_with("W/")) {
            request = request.header(header::IF_RANGE, validator);
        }
    }
    let response = request.call().map_err(|error| match error {
        // This is how a bad certificate arrives.
        ureq::Error::Io(cause) if cause.kind() == ErrorKind::InvalidData => {
            Failure::Lasting(cause.to_string())
        }
        ureq::Error::Io(_) | ureq::Error::Timeout(_) | ureq::Error::ConnectionFailed => passing(error),
        ureq::Error::HostNotFound | ureq::Error::Protocol(_) => passing(error),
        _ => Failure::Lasting(error.to_string()),
    })?;

    let status = response.status();
    let range = text(&response, header::CONTENT_RANGE).and_then(content_range);
    let (start, total) = match (status.as_u16(), range) {
        // The server ignores ranges, or its file has changed.
        (200, _) => (0, response.body().content_length()),
        (206, Some((Some(start), total))) if start <= have => (start, total),
        (206, _) => return Err(Failure::Lasting("it sent another range than was asked for".into())),
        (416, Some((_, total))) if have > 0 && total == Some(have) => return Ok(()),
        (416, _) => {
            part.discard()?;
            return Err(passing("its file is shorter than what was downloaded before"));
        }
        (408 | 429 | 500..=599, _) => {
            let wait = text(&response, header::RETRY_AFTER).and_then(retry_after);
            return Err(Failure::Passing(format!("HTTP {status}"), wait));
        }
        _ => return Err(Failure::Lasting(format!("HTTP {status}"))),
    };
    receive(response, start, total, url, entry, part)
}

fn receive(
    response: Response<Body>,
    start: u64,
    total: Option<u64>,
    url: &str,
    entry: &Entry,
    part: &Part,
) -> Result<(), Failure> {
    // A date serves only with a server that has no tag.
    let validator = text(&response, header::ETAG).or_else(|| text(&response, header::LAST_MODIFIED));
    if start > 0 && part.validator(url).zip(validator).is_some_and(|(old, new)| old != new) {
        part.discard()?;
        return Err(passing("its file has changed since the first part was downloaded"));
    }
    let version = validator.map(|validator| format!("{url}\n{validator}"));
    let mut body = response.into_body().into_reader();

    // All this is checked before the part is touched, so that an error page cannot cost gigabytes.
    let mut head = Vec::new();
    if start == 0 {
        head.resize(ZIP_SIGNATURE.len(), 0);
        body.read_exact(&mut head).map_err(passing)?;
        if head != ZIP_SIGNATURE {
            return Err(passing("it sent something other than a zip file, perhaps an error page"));
        }
    }
    if let Some((found, expected)) = total.zip(entry.bytes).filter(|(found, expected)| found != expected) {
        return Err(Failure::Lasting(format!("its file has {found} bytes, not {expected}")));
    }
    let total = total.or(entry.bytes);

    let mut file = File::options().create(true).write(true).truncate(false).open(&part.bytes)?;
    file.set_len(start)?;
    file.seek(SeekFrom::Start(start))?;
    fs::write(&part.version, version.unwrap_or_default())?;
    let bar = byte_progress(entry.file_name()).with_position(start);
    total.inspect(|&total| bar.set_length(total));
    // One byte too many is enough to fail the size check.
    let mut body = head
        .as_slice()
        .chain(body)
        .take(total.map_or(u64::MAX, |total| total.saturating_sub(start).saturating_add(1)));
    let mut buffer = vec![0; 1 << 16];
    loop {
        match body.read(&mut buffer) {
            Ok(0) => break,
            Ok(count) => file.write_all(&buffer[..count]).map(|()| bar.inc(count as u64))?,
            Err(error) => return Err(passing(error)),
        }
    }
    flush_to_disk(&file)?;
    // Without a stated length, a dropped connection looks like the end of the file.
    let is_whole = total.map_or_else(|| archive::open(&part.bytes).is_ok(), |total| part.len() >= total);
    if is_whole { Ok(()) } else { Err(passing(format!("the transfer ended after {} bytes", part.len()))) }
}

fn text(response: &Response<Body>, name: HeaderName) -> Option<&str> {
    response.headers().get(name)?.to_str().ok()
}
