#![no_main]

use pgmflow::{Config, Estimator, FrameView, Preset};

// A config that is accepted must print as itself, and give finite flow.
libfuzzer_sys::fuzz_target!(|text: &str| {
    let preset = Preset::ALL[text.len() % Preset::ALL.len()];
    let Ok(config) = Config::new(preset).with_toml(text) else { return };
    assert_eq!(Config::default().with_toml(&config.to_toml()).unwrap(), config);

    let texture: Vec<_> =
        (0..24 * 17_u32).map(|index| (index.wrapping_mul(index * 7919) >> 9) as u8).collect();
    let frame = |start: usize| FrameView::new(&texture[start..][..24 * 16], 24, 16, 1).unwrap();
    pgmflow_fuzz::assert_finite(
        &Estimator::from_config(config).estimate(frame(0), frame(2)).unwrap(),
        (24, 16),
    );
});
