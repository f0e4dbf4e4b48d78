use pgmflow_core::support::for_each_row;
use pgmflow_core::{FlowField, Plane, Simd, View};

/// Bilinear in steps of 1/256 px, repeating the border: a black rim would be matched as an edge.
pub(crate) fn warp_bytes(image: View<'_, u8>, flow: &FlowField, simd: Simd, out: &mut Plane<u8>) {
    let ((width, height), channels) = (image.size(), image.channels());
    out.reshape(width, height, channels);
    for_each_row(
        simd,
        out.as_mut_slice(),
        width * channels,
        #[inline(always)]
        |y, out| {
            let fixed =
                |at: f32, size: usize| ((at * 256.0 + 0.5) as i32).clamp(0, (size as i32 - 1) * 256) as usize;
            let mut blend = |channels: usize| {
                for ((x, pixel), [u, v]) in (0_i32..).zip(out.chunks_exact_mut(channels)).zip(flow.row(y)) {
                    let (at_x, at_y) = (fixed(x as f32 + u, width), fixed(y as i32 as f32 + v, height));
                    let (left, right) = (at_x / 256 * channels, at_x.div_ceil(256) * channels);
                    let rows = [image.row(at_y / 256), image.row(at_y.div_ceil(256))];
                    let mix = |a: usize, b: usize, at: usize| a * (256 - at % 256) + b * (at % 256);
                    for (channel, value) in pixel.iter_mut().enumerate() {
                        let [upper, lower] = rows
                            .map(|row| mix(row[left + channel].into(), row[right + channel].into(), at_x));
                        *value = ((mix(upper, lower, at_y) + (1 << 15)) >> 16) as u8;
                    }
                }
            };
            if channels == 1 { blend(1) } else { blend(3) }
        },
    );
}
