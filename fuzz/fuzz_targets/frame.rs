#![no_main]

use pgmflow::io;

// KITTI flow is a picture too.
libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    pgmflow_fuzz::read(bytes, |path| io::read_frame(path).and_then(|_| io::read_flow(path)));
});
