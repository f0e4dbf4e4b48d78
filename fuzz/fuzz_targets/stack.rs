#![no_main]

use pgmflow::io::{Stack, StackChoice};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let plain = StackChoice::default();
    for choice in [plain, plain.with_channel(1), plain.with_channel(0).with_slice(1)] {
        pgmflow_fuzz::read(bytes, |path| {
            let Some(stack) = Stack::open(path, choice)? else { return Ok(()) };
            let (mut reader, last) = (stack.reader(), stack.frame_count().saturating_sub(1));
            [last, 0, 1]
                .into_iter()
                .filter(|&index| index <= last)
                .try_for_each(|index| reader.frame(index).map(drop))
        });
    }
});
