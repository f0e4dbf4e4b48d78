#![no_main]

use pgmflow::io;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    pgmflow_fuzz::read(bytes, |path| io::read_points(path));
    if let Some(matches) = pgmflow_fuzz::read(bytes, |path| io::read_matches(path)) {
        // Four numbers and their separators.
        assert!(7 * matches.len() <= bytes.len());
        assert!(matches.iter().all(|pair| (0.0..=1.0).contains(&pair.weight())));
        io::Units::guess(matches.iter().map(|pair| pair.first()), (64, 48));
    }
});
