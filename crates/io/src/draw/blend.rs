use pgmflow_core::Plane;

/// Mixes `color` into a pixel of an RGB picture by `opacity`. Pixels outside it are skipped.
pub fn blend(picture: &mut Plane<u8>, x: usize, y: usize, color: [u8; 3], opacity: f32) {
    if x < picture.width() && y < picture.height() {
        for (old, new) in picture.row_mut(y)[3 * x..].iter_mut().zip(color) {
            *old = (f32::from(*old) + (f32::from(new) - f32::from(*old)) * opacity + 0.5) as u8;
        }
    }
}
