//! What the targets share. The readers take paths, so each input goes through a file.

use std::{fs, path::Path};

use pgmflow::{FlowField, io};

/// Reads `bytes` as a file. An error must be one line that names it.
pub fn read<T>(bytes: &[u8], reader: impl FnOnce(&Path) -> Result<T, io::Error>) -> Option<T> {
    let file = tempfile::NamedTempFile::new().unwrap();
    fs::write(&file, bytes).unwrap();
    let check =
        |error: io::Error| assert!(error.path() == Some(file.path()) && !error.to_string().contains('\n'));
    reader(file.path()).map_err(check).ok()
}

/// Whatever reads as flow can be drawn, and comes back the same from our own file.
pub fn check_flow_file(signature: &[u8], bytes: &[u8]) {
    let signature = if bytes.starts_with(signature) { &[] } else { signature };
    let Some(flow) = read(&[signature, bytes].concat(), |path| io::read_flow(path)) else { return };
    assert!(flow.as_slice().len() <= bytes.len());
    io::color_flow(&flow, io::auto_scale(&flow));
    let copy = tempfile::NamedTempFile::with_suffix(".pfm").unwrap();
    io::write_flow(&copy, &flow).unwrap();
    let bits =
        |flow: &FlowField| flow.as_slice().iter().map(|vector| vector.map(f32::to_bits)).collect::<Vec<_>>();
    assert_eq!(bits(&io::read_flow(&copy).unwrap()), bits(&flow));
}

pub fn assert_finite(flow: &FlowField, size: (usize, usize)) {
    assert_eq!(flow.size(), size);
    assert!(flow.as_slice().iter().all(|&vector| FlowField::is_known(vector)));
}
