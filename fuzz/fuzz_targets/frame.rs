#![no_main]

use pgmflow::io;

// Flow in PNG, TIFF and EXR is a picture too.
libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    pgmflow_fuzz::read(bytes, |path| io::read_frame(path));
    pgmflow_fuzz::read(bytes, |path| io::read_flow(path));
});
