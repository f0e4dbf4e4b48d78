use font8x8::legacy::BASIC_LEGACY;
use pgmflow_core::Plane;

use super::blend::blend;

/// Black ASCII letters, each `8 * unit` pixels square.
pub fn write_text(picture: &mut Plane<u8>, text: &str, [left, top]: [usize; 2], unit: usize) {
    for (index, letter) in text.bytes().enumerate() {
        let glyph = BASIC_LEGACY[usize::from(letter)];
        for y in 0..8 * unit {
            for x in (0..8 * unit).filter(|x| glyph[y / unit] >> (x / unit) & 1 == 1) {
                blend(picture, left + 8 * unit * index + x, top + y, [0; 3], 1.0);
            }
        }
    }
}
