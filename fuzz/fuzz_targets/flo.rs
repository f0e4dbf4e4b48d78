#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| pgmflow_fuzz::check_flow_file(b"PIEH", bytes));
