#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let width = (bytes.len() / 8).max(1);
    if let Some(edges) = pgmflow_fuzz::read(bytes, |path| pgmflow::io::read_edges(path, width, 2)) {
        assert_eq!(edges.size(), (width, 2));
        assert!(edges.as_slice().iter().all(|edge| edge.is_finite() && *edge >= 0.0));
    }
});
