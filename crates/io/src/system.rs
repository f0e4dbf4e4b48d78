//! Where the rules of Windows, macOS and network volumes differ from those of a Linux disk.

use std::{
    fs::{self, File},
    io,
    path::Path,
    thread,
    time::Duration,
};

/// Waits until the file's bytes are stored, as far as its volume can tell.
pub fn flush_to_disk(file: &File) -> io::Result<()> {
    let outcome = match file.sync_data() {
        // macOS asks the drive itself to flush, which SMB and FUSE volumes refuse. They do know `fsync`.
        #[cfg(unix)]
        Err(error) if is_unsupported(&error) => rustix::fs::fsync(file).map_err(io::Error::from),
        outcome => outcome,
    };
    outcome.or_else(|error| if is_unsupported(&error) { Ok(()) } else { Err(error) })
}

/// Lets Linux reuse the cached pages of a large file that is stored. The flows of a clip would push all else out of the
/// cache, and fresh pages cost a virtual machine more than the writing does.
pub fn close_uncached(file: File) {
    #[cfg(target_os = "linux")]
    if file.metadata().is_ok_and(|metadata| metadata.len() >= 4 << 20) {
        // Only advice: the file is whole either way.
        let _ = rustix::fs::fadvise(&file, 0, None, rustix::fs::Advice::DontNeed);
    }
    drop(file);
}

#[cfg(unix)]
fn is_unsupported(error: &io::Error) -> bool {
    use rustix::io::Errno;
    let refusals = [Errno::NOTSUP, Errno::OPNOTSUPP, Errno::NOSYS, Errno::INVAL, Errno::NOTTY];
    Errno::from_io_error(error).is_some_and(|code| refusals.contains(&code))
}

#[cfg(not(unix))]
fn is_unsupported(error: &io::Error) -> bool {
    // ERROR_INVALID_FUNCTION and ERROR_NOT_SUPPORTED.
    error.kind() == io::ErrorKind::Unsupported || matches!(error.raw_os_error(), Some(1 | 50))
}

/// Renames a file or a folder. Unlike `tempfile`'s `persist`, this takes paths past Windows' 260 characters.
pub fn rename(from: &Path, to: &Path) -> io::Result<()> {
    if cfg!(windows) { when_not_in_use(|| fs::rename(from, to)) } else { fs::rename(from, to) }
}

/// Windows renames nothing that is open elsewhere, and virus scanners open every new file for a moment.
fn when_not_in_use(mut action: impl FnMut() -> io::Result<()>) -> io::Result<()> {
    // ERROR_ACCESS_DENIED, ERROR_SHARING_VIOLATION and ERROR_LOCK_VIOLATION.
    let is_in_use = |error: &io::Error| matches!(error.raw_os_error(), Some(5 | 32 | 33));
    for attempt in 0..10 {
        match action() {
            Err(error) if is_in_use(&error) => thread::sleep(Duration::from_millis(2 << attempt)),
            outcome => return outcome,
        }
    }
    action().map_err(|error| io::Error::new(error.kind(), format!("{error}; is it open in another program?")))
}

/// Why Windows would not store a file under this name. Some such names fail there, but others silently
/// become a device, a hidden stream of another file, or another name.
pub fn windows_objection(name: &str) -> Option<&'static str> {
    let stem = name.split('.').next().unwrap_or_default().trim_end().to_ascii_uppercase();
    let port = stem.strip_prefix("COM").or(stem.strip_prefix("LPT"));
    let is_port = port.is_some_and(|number| number.chars().count() == 1 && "123456789¹²³".contains(number));
    if is_port || ["CON", "PRN", "AUX", "NUL", "CONIN$", "CONOUT$"].contains(&stem.as_str()) {
        Some("Windows keeps this name for a device")
    } else if name.contains(|letter| letter < ' ' || "<>:\"|?*".contains(letter)) {
        Some("Windows allows none of < > : \" | ? * in a name")
    } else {
        name.ends_with(['.', ' ']).then_some("Windows allows no dot or space at the end of a name")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[cfg(target_os = "linux")]
    #[test]
    fn a_volume_that_cannot_flush_is_written_all_the_same_but_a_full_one_fails() {
        let device = File::options().write(true).open("/dev/null").unwrap();
        assert!(device.sync_data().is_err() && flush_to_disk(&device).is_ok());
        assert!(!is_unsupported(&rustix::io::Errno::NOSPC.into()));
    }

    #[test]
    fn a_file_that_is_open_for_a_moment_is_waited_for() {
        let after = |codes: &[i32]| {
            let mut codes = codes.iter();
            when_not_in_use(|| codes.next().map_or(Ok(()), |&code| Err(io::Error::from_raw_os_error(code))))
        };
        assert!(after(&[32, 5, 32]).is_ok());
        assert_eq!(after(&[32, 2]).unwrap_err().raw_os_error(), Some(2));
    }

    #[test]
    fn names_that_windows_would_bend_are_known() {
        for name in
            ["aux.flo", "NUL", "con.tar.png", "Com1.png", "lpt² .npy", "12:30.flo", "a?.png", "a.flo."]
        {
            assert!(windows_objection(name).is_some(), "{name}");
        }
        for name in ["auxiliary.flo", "com.png", "com12.png", "0.con", ".pgmflow-video.json"] {
            assert_eq!(windows_objection(name), None, "{name}");
        }
    }
}
