use pgmflow_core::{Plane, View};

/// Errors in pixels and their colours. Between two of them the colour follows the logarithm.
const ERROR_COLORS: [(f32, [f32; 3]); 5] = [
    (3.0 / 16.0, [30.0, 50.0, 140.0]),
    (3.0 / 4.0, [100.0, 160.0, 215.0]),
    (3.0, [245.0, 245.0, 235.0]),
    (12.0, [245.0, 150.0, 60.0]),
    (48.0, [170.0, 10.0, 30.0]),
];

/// End-point errors as an RGB picture on one fixed scale: dark blue up to 0.19 px, white at the
/// outlier threshold of 3 px, dark red from 48 px. NaN, where there is no truth, is black.
pub fn color_error(errors: View<f32>) -> Plane<u8> {
    let mut picture = Plane::new(errors.width(), errors.height(), 3);
    let errors = errors.rows().flat_map(|row| row.iter().step_by(errors.channels()));
    let pixels = picture.as_mut_slice().as_chunks_mut().0.iter_mut();
    for (pixel, &error) in pixels.zip(errors).filter(|(_, error)| !error.is_nan()) {
        let step = ERROR_COLORS[1..4].partition_point(|&(level, _)| level < error);
        let ((low, from), (high, to)) = (ERROR_COLORS[step], ERROR_COLORS[step + 1]);
        let between = (error.clamp(low, high) / low).log(high / low);
        *pixel = [0, 1, 2].map(|c| (from[c] + (to[c] - from[c]) * between + 0.5) as u8);
    }
    picture
}

/// Values from 0 to 1, such as a confidence, as a picture from black to white.
pub fn grey_picture(values: View<f32>) -> Plane<u8> {
    Plane::from_fn(values.width(), values.height(), |x, y| (255.0 * values.pixel(x, y)[0] + 0.5) as u8)
}
