#![no_main]
#![expect(dead_code, reason = "no file is read")]

#[path = "../../crates/io/src/stack/axes.rs"]
mod axes;
#[path = "../../crates/io/src/stack/described.rs"]
mod described;
#[path = "../../crates/io/src/error.rs"]
mod error;
#[path = "../../crates/io/src/stack/ome.rs"]
mod ome;

libfuzzer_sys::fuzz_target!(|text: &str| {
    let ome = ome::parse(text).map(|ome| ome.axes);
    for found in [described::imagej(text), described::tifffile(text, 30), ome].into_iter().flatten() {
        assert!(found.iter().all(|&(_, length)| length > 0));
        if axes::plane_count(&found).is_some() {
            let _ = axes::select(&found, axes::StackChoice::default().with_channel(0).with_slice(1));
        }
    }
});
