#![no_main]

#[path = "../../xtask/src/download/headers.rs"]
mod headers;

libfuzzer_sys::fuzz_target!(|text: &str| {
    headers::retry_after(text);
    if let Some((Some(start), Some(total))) = headers::content_range(text) {
        let again = headers::content_range(&format!("bytes {start}-{start}/{total}"));
        assert_eq!(again, Some((Some(start), Some(total))));
    }
});
