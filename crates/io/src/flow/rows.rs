//! What the formats of plain floats share.

use crate::{error::Result, input::Input};

/// Middlebury's mark for unknown flow, which scripts carry into the other formats unchanged.
#[inline]
pub fn or_unknown(vector: [f32; 2], unknown: [f32; 2]) -> [f32; 2] {
    if (vector[0].abs() <= 1e9) & (vector[1].abs() <= 1e9) { vector } else { unknown }
}

/// Fills `rows` from pixels of `N` bytes that start with `u` and `v` as `f32`.
pub fn read_rows<'a, const N: usize>(
    input: &mut Input,
    rows: impl Iterator<Item = &'a mut [[f32; 2]]>,
    big_endian: bool,
) -> Result<()> {
    let float = |bytes| if big_endian { f32::from_be_bytes(bytes) } else { f32::from_le_bytes(bytes) };
    let mut bytes = Vec::new();
    for row in rows {
        bytes.resize(row.len(), [0; N]);
        input.reader.read_exact(bytes.as_flattened_mut())?;
        for (vector, pixel) in row.iter_mut().zip(&bytes) {
            let words = pixel.as_chunks().0;
            *vector = [float(words[0]), float(words[1])];
        }
    }
    Ok(())
}

/// Writes pixels of `N` bytes: `u` and `v` as little-endian `f32`, then zeros.
pub fn write_rows<'a, const N: usize>(
    out: &mut dyn std::io::Write,
    rows: impl Iterator<Item = &'a [[f32; 2]]>,
    unknown: [f32; 2],
) -> Result<()> {
    let mut bytes = Vec::new();
    for row in rows {
        bytes.resize(row.len(), [0; N]);
        for (pixel, &vector) in bytes.iter_mut().zip(row) {
            pixel[..8].copy_from_slice(or_unknown(vector, unknown).map(f32::to_le_bytes).as_flattened());
        }
        out.write_all(bytes.as_flattened())?;
    }
    Ok(())
}
