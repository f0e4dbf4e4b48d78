use std::io::{Cursor, Write};
use std::time::Duration;

use sha2::{Digest, Sha256};
use tempfile::TempDir;
use zip::{CompressionMethod, ZipWriter, write::SimpleFileOptions};

use super::catalogue::Entry;
use super::server::{Reply, Reply::*, Server};
use super::*;

const NAME: &str = "training/data.bin";

fn content(size: usize) -> Vec<u8> {
    (0..size).map(|index| (index * index % 251) as u8).collect()
}

/// With the 64-bit sizes that an archive over 4 GB has.
fn zip_of(name: &str, content: &[u8]) -> Vec<u8> {
    let mut zip = ZipWriter::new(Cursor::new(Vec::new()));
    let options = SimpleFileOptions::default().compression_method(CompressionMethod::Stored).large_file(true);
    zip.start_file(name, options).unwrap();
    zip.write_all(content).unwrap();
    zip.finish().unwrap().into_inner()
}

fn file() -> Vec<u8> {
    zip_of(NAME, &content(5000))
}

struct Client {
    cache: TempDir,
    set: Set,
    patience: Duration,
}

impl Client {
    fn of(servers: &[&Server], bytes: Option<usize>) -> Self {
        let urls = servers.iter().map(|server| server.url.clone()).collect();
        let entry = Entry { urls, bytes: bytes.map(|bytes| bytes as u64), sha256: None };
        let set = Set { credit: "A set".into(), terms: "none".into(), archives: vec![entry] };
        Self { cache: TempDir::new().unwrap(), set, patience: Duration::from_secs(60) }
    }

    fn put(&self, name: &str, bytes: &[u8]) {
        let folder = self.cache.path().join("downloads/set");
        fs::create_dir_all(&folder).and_then(|()| fs::write(folder.join(name), bytes)).unwrap();
    }

    fn install(&self) -> Result<PathBuf> {
        let fetcher = Fetcher {
            proxy: None,
            roots: ureq::tls::RootCerts::new_with_certs(&[]),
            patience: self.patience,
            pause: Duration::ZERO,
        };
        install(&fetcher, &self.set, self.cache.path(), "set")
    }

    #[track_caller]
    fn succeeds(&self) {
        assert!(fs::read(self.install().unwrap().join(NAME)).unwrap() == content(5000));
    }

    #[track_caller]
    fn fails_with(&self, cause: &str) {
        let error = format!("{:#}", self.install().unwrap_err());
        assert!(error.contains(cause), "{error}");
        assert!(!self.cache.path().join("set").exists());
    }
}

/// Downloads with and without a known size, and checks the ranges that were asked for.
#[track_caller]
fn survives(script: &[Reply], starts: &[usize]) {
    let range = |&start: &usize| if start == 0 { String::new() } else { format!("bytes={start}-") };
    for bytes in [Some(file().len()), None] {
        let server = Server::start(&file(), script);
        let client = Client::of(&[&server], bytes);
        client.succeeds();
        client.succeeds();
        assert_eq!(server.seen("range"), Vec::from_iter(starts.iter().map(range)));
    }
}

#[test]
fn dropped_connections_resume_for_as_long_as_they_bring_bytes() {
    survives(&[Drop(900)], &[0, 900, 1800, 2700, 3600, 4500]);
    survives(&[DropUnsized(3000)], &[0, 3000]);
}

#[test]
fn a_server_that_ignores_ranges_is_read_from_the_start() {
    survives(&[Drop(900), IgnoreRange], &[0, 900]);
}

#[test]
fn a_range_may_start_early_or_end_early() {
    survives(&[Drop(900), Range(512, 2048), Proper], &[0, 900, 2048]);
}

#[test]
fn a_redirect_keeps_the_range() {
    survives(&[Redirect, Drop(900), Redirect, Proper], &[0, 0, 900, 900]);
}

#[test]
fn error_pages_do_not_cost_what_was_downloaded() {
    survives(&[Drop(900), Page(503), Page(200), Proper], &[0, 900, 900, 900]);
}

#[test]
fn a_silent_connection_is_given_up() {
    let server = Server::start(&file(), &[Stall(900), Proper]);
    Client { patience: Duration::from_millis(400), ..Client::of(&[&server], None) }.succeeds();
    assert_eq!(server.seen("range").last().unwrap(), "bytes=900-");
}

#[test]
fn the_next_run_resumes_and_the_message_says_what_to_fetch() {
    let server = Server::start(&file(), &[Drop(900), Page(404), Page(404), Proper]);
    let client = Client::of(&[&server], None);
    client.fails_with("HTTP 404");
    let folder = client.cache.path().join("downloads").join("set");
    client.fails_with(&format!("fetch\n  {}\nand put it in {}", server.url, folder.display()));
    client.succeeds();
    assert_eq!(server.seen("range")[3], "bytes=900-");
    assert_eq!(server.seen("if-range")[3], format!("\"{}\"", file().len()));
}

#[test]
fn a_mirror_takes_over_without_the_other_ones_tag() {
    let (first, second) =
        (Server::start(&file(), &[Drop(900), Page(500)]), Server::start(&file(), &[Proper]));
    Client::of(&[&first, &second], Some(file().len())).succeeds();
    assert_eq!(
        (second.seen("range"), second.seen("if-range")),
        (vec!["bytes=900-".into()], vec![String::new()])
    );
}

#[test]
fn leftovers_of_another_version_are_not_joined_to_this_one() {
    let server = Server::start(&file(), &[Proper]);
    let client = Client::of(&[&server], None);
    client.put("set.zip.part", &zip_of("old", &[7; 3000])[..2000]);
    client.put("set.zip.version", format!("{}\n\"old\"", server.url).as_bytes());
    client.succeeds();

    for leftover in [file(), content(9000)] {
        let client = Client::of(&[&server], None);
        client.put("set.zip.part", &leftover);
        client.succeeds();
    }
}

#[test]
fn two_versions_are_not_kept_joined_where_if_range_cannot_tell_them_apart() {
    let (server, old) = (Server::start(&file(), &[Proper]), zip_of(NAME, &[7; 5000]));
    let weakly_tagged = Client::of(&[&server], None);
    weakly_tagged.put("set.zip.part", &old[..2000]);
    weakly_tagged.put("set.zip.version", format!("{}\nW/\"old\"", server.url).as_bytes());
    weakly_tagged.succeeds();
    assert_eq!(server.seen("if-range"), ["", ""]);

    let untagged = Client::of(&[&server], None);
    untagged.put("set.zip.part", &old[..2000]);
    untagged.fails_with("it was deleted, so run this again");
    untagged.succeeds();
}

#[test]
fn a_server_may_ask_to_wait_for_seconds_or_until_a_date() {
    assert_eq!(headers::retry_after("7"), Some(Duration::from_secs(7)));
    assert!(headers::retry_after("Fri, 31 Dec 9999 23:59:59 GMT") > Some(Duration::from_secs(1 << 30)));
    assert_eq!(headers::retry_after("Thu, 01 Jan 1998 00:00:00 GMT"), None);
}

#[test]
fn wrong_files_never_become_a_set() {
    let fails = |file: &[u8], script: &[Reply], bytes, cause| {
        Client::of(&[&Server::start(file, script)], bytes).fails_with(cause);
    };
    fails(&file(), &[Page(200)], None, "perhaps an error page");
    fails(&file(), &[Redirect], None, "redirects");
    fails(&file(), &[Drop(900), Range(1000, 2000)], None, "another range");
    fails(&file(), &[Proper], Some(12), "bytes, not 12");
    fails(&file(), &[DropUnsized(9999)], Some(12), "13 bytes, not 12");
    fails(&file()[..3000], &[Proper], None, "not a whole zip file");
    fails(&zip_of("inner.zip", &file())[..file().len() + 70], &[Proper], None, "not a whole zip file");
    let mut damaged = file();
    damaged[2000] ^= 1;
    fails(&damaged, &[Proper], None, "checksum");
}

#[test]
fn a_known_checksum_is_checked() {
    let server = Server::start(&file(), &[Proper]);
    let mut client = Client::of(&[&server], None);
    client.set.archives[0].sha256 = Some("0".repeat(64));
    client.fails_with("its SHA-256 is");
    client.set.archives[0].sha256 = Some(format!("{:X}", Sha256::digest(file())));
    client.succeeds();
}

#[test]
fn an_archive_put_in_place_is_checked_and_needs_no_network() {
    let server = Server::start(&[], &[Page(404)]);
    let client = Client::of(&[&server], Some(file().len()));
    client.put("set.zip", &file()[..900]);
    client.fails_with("it has 900 bytes");
    client.put("set.zip", &file());
    client.succeeds();
    assert!(server.seen("range").is_empty());
}

#[test]
fn entries_cannot_leave_the_folder() {
    let client = Client::of(&[&Server::start(&[], &[Page(404)])], None);
    let outside = client.cache.path().join("outside");
    for name in ["../../../outside", "a\\..\\..\\..\\..\\outside", outside.to_str().unwrap()] {
        client.put("set.zip", &zip_of(name, b"x"));
        client.fails_with("points outside the folder");
    }
    let mut zip = ZipWriter::new(Cursor::new(Vec::new()));
    zip.add_symlink("link", "../../../outside", SimpleFileOptions::default()).unwrap();
    client.put("set.zip", &zip.finish().unwrap().into_inner());
    client.fails_with("is a link");
    assert!(!outside.exists());
}

#[test]
fn the_workspaces_list_has_every_benchmark() {
    let catalogue = Catalogue::read(&Catalogue::usual_path()).unwrap();
    let names = Vec::from_iter(catalogue.sets.keys());
    assert_eq!(names, ["kitti2012", "kitti2015", "middlebury", "middlebury-test", "sintel"]);
    assert_eq!(catalogue.sets["sintel"].archives[0].file_name(), "MPI-Sintel-complete.zip");

    let text = "version = 1\n[sets.a]\ncredit = ''\nterms = ''\narchives = [{ urls = [] }]";
    assert!(Catalogue::parse(text).is_err_and(|error| error.to_string().contains("the set a needs")));
}
