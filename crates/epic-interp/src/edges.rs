use pgmflow_core::support::{
    RowFilter, check_grey_or_rgb, check_range, for_each_band, for_each_row, gaussian_taps, halve,
};
use pgmflow_core::{LayoutError, ParameterError, Plane, Simd, View};
use serde::{Deserialize, Serialize};

/// Side of the blocks over which the local contrast is gathered.
const BLOCK: usize = 16;

/// The reach of the local contrast, in blocks.
const CONTRAST_SIGMA: f32 = 1.5;

/// Settings of [`EdgeDetector`].
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct EdgeParams {
    /// Blur before differentiating, 0 to 10 px.
    pub sigma: f32,
    /// Factor of the strength, 0 to 100.
    pub gain: f32,
    /// How far gradients are measured against those around them, 0 (not at all) to 1.
    pub adaptation: f32,
    /// Weight of a difference in colour against one in brightness, 0 to 100.
    pub chroma: f32,
    /// 0 keeps the strength in step with the gradient, 1 with its square, which mutes texture.
    pub sharpness: f32,
    /// Whether each block of 2 x 2 pixels gets one strength, which is quicker.
    pub half_size: bool,
}

impl Default for EdgeParams {
    fn default() -> Self {
        Self { sigma: 1.5, gain: 0.11, adaptation: 0.7, chroma: 6.0, sharpness: 1.0, half_size: false }
    }
}

/// Edge strength from colour gradients, reusing its scratch memory.
#[derive(Debug)]
pub struct EdgeDetector {
    params: EdgeParams,
    simd: Simd,
    block_means: Plane<f32>,
    contrast: Plane<f32>,
    half_image: Plane<u8>,
    half_edges: Plane<f32>,
}

impl EdgeDetector {
    /// Checks the settings.
    pub fn new(params: EdgeParams) -> Result<Self, ParameterError> {
        check_range("sigma", params.sigma, 0.0..=10.0)?;
        check_range("gain", params.gain, 0.0..=100.0)?;
        check_range("adaptation", params.adaptation, 0.0..=1.0)?;
        check_range("chroma", params.chroma, 0.0..=100.0)?;
        check_range("sharpness", params.sharpness, 0.0..=1.0)?;
        Ok(Self {
            params,
            simd: Simd::detect(),
            block_means: Plane::default(),
            contrast: Plane::default(),
            half_image: Plane::default(),
            half_edges: Plane::default(),
        })
    }

    /// Chooses the instruction set. The result is the same on all.
    pub fn set_simd(&mut self, simd: Simd) {
        self.simd = simd;
    }

    /// Writes the edge strength, 0 to 1, of each pixel of a grey or RGB image.
    pub fn detect(&mut self, image: View<'_, u8>, edges: &mut Plane<f32>) -> Result<(), LayoutError> {
        check_grey_or_rgb(image)?;
        if !self.params.half_size {
            self.strengths(image, BLOCK, edges);
            return Ok(());
        }
        let (mut half, mut strengths) =
            (std::mem::take(&mut self.half_image), std::mem::take(&mut self.half_edges));
        halve(image, &mut half, self.simd);
        self.strengths(half.view(), BLOCK / 2, &mut strengths);
        edges.reshape(image.width(), image.height(), 1);
        for_each_row(
            self.simd,
            edges.as_mut_slice(),
            image.width(),
            #[inline(always)]
            |y, out| {
                let ((pairs, last), row) = (out.as_chunks_mut::<2>(), strengths.row(y / 2));
                pairs.iter_mut().zip(row).for_each(|(pair, &strength)| *pair = [strength; 2]);
                last.fill(row[row.len() - 1]);
            },
        );
        (self.half_image, self.half_edges) = (half, strengths);
        Ok(())
    }

    /// A block of `image` has this side.
    fn strengths(&mut self, image: View<'_, u8>, side: usize, edges: &mut Plane<f32>) {
        edges.reshape(image.width(), image.height(), 1);
        self.gradient_norms(image, side as f32 / BLOCK as f32, edges);
        self.measure_contrast(edges, side);
        let (EdgeParams { gain, sharpness, .. }, contrast, width) =
            (self.params, &self.contrast, image.width());
        for_each_band(
            self.simd,
            edges.as_mut_slice(),
            width,
            #[inline(always)]
            |top, rows| {
                for (y, row) in (top..).zip(rows.chunks_exact_mut(width)) {
                    for (block, &contrast) in row.chunks_mut(side).zip(contrast.row(y / side)) {
                        let scale = 1.0 / contrast;
                        for edge in block {
                            let relative = *edge * scale;
                            *edge = (gain * relative * (1.0 - sharpness + sharpness * relative)).min(1.0);
                        }
                    }
                }
            },
        );
    }

    /// The length of the colour gradient, in grey levels a pixel of a frame that was shrunk by `scale`.
    fn gradient_norms(&self, image: View<'_, u8>, scale: f32, norms: &mut Plane<f32>) {
        let (width, height, channels) = (image.width(), image.height(), image.channels());
        let (taps, length, chroma) =
            (gaussian_taps(self.params.sigma * scale), width * channels, self.params.chroma.powi(2));
        for_each_band(
            self.simd,
            norms.as_mut_slice(),
            width,
            #[inline(always)]
            |top, rows| {
                let mut filter = RowFilter::default();
                // Three blurred rows, each with one repeated pixel at both ends.
                let mut window: [Vec<f32>; 3] = std::array::from_fn(|_| vec![0.0; length + 2 * channels]);
                for step in 0..rows.len() / width + 2 {
                    window.rotate_left(1);
                    let newest = &mut window[2];
                    filter.apply(
                        image,
                        (top + step).saturating_sub(1).min(height - 1),
                        &taps,
                        &taps,
                        &mut newest[channels..],
                    );
                    newest.copy_within(channels..2 * channels, 0);
                    newest.copy_within(length..length + channels, length + channels);
                    let Some(index) = step.checked_sub(2) else { continue };
                    let [above, middle, below] = &window;
                    let sides =
                        [&middle[..], &middle[2 * channels..], &above[channels..], &below[channels..]];
                    let out = &mut rows[index * width..][..width];
                    if channels == 1 {
                        norm_row::<1>(sides, chroma, scale, out)
                    } else {
                        norm_row::<3>(sides, chroma, scale, out)
                    }
                }
            },
        );
    }

    /// The gradient that counts as ordinary in each block.
    fn measure_contrast(&mut self, norms: &Plane<f32>, side: usize) {
        /// The ordinary gradient of a well-lit scene.
        const USUAL: f32 = 4.0;
        let (width, height) = norms.size();
        let (columns, rows) = (width.div_ceil(side), height.div_ceil(side));
        self.block_means.reshape(columns, rows, 1);
        for row in 0..rows {
            // Every fourth line is sample enough.
            let lines = (row * side..height.min((row + 1) * side)).step_by(4);
            let means = self.block_means.row_mut(row);
            means.fill(0.0);
            for y in lines.clone() {
                for (mean, block) in means.iter_mut().zip(norms.row(y).chunks(side)) {
                    *mean += block.iter().sum::<f32>() / (block.len() * lines.len()) as f32;
                }
            }
        }
        self.contrast.reshape(columns, rows, 1);
        let (taps, mut filter, adaptation) =
            (gaussian_taps(CONTRAST_SIGMA), RowFilter::default(), self.params.adaptation);
        for row in 0..rows {
            let contrast = self.contrast.row_mut(row);
            filter.apply(self.block_means.view(), row, &taps, &taps, contrast);
            // The floor keeps the noise of a flat region from becoming edges.
            contrast.iter_mut().for_each(|mean| *mean = USUAL + adaptation * (*mean + 0.25 - USUAL));
        }
    }
}

/// `sides` are the rows shifted left, right, up and down.
#[inline(always)]
fn norm_row<const CHANNELS: usize>(sides: [&[f32]; 4], chroma: f32, scale: f32, out: &mut [f32]) {
    let [left, right, above, below] = sides.map(|side| &side.as_chunks::<CHANNELS>().0[..out.len()]);
    for (x, out) in out.iter_mut().enumerate() {
        let (mut grey, mut all) = (0.0, 0.0);
        for (before, after) in [(left[x], right[x]), (above[x], below[x])] {
            let mut sum = 0.0;
            for channel in 0..CHANNELS {
                let difference = after[channel] - before[channel];
                sum += difference;
                all += difference * difference;
            }
            grey += sum * sum;
        }
        let (grey, all) = (grey * (1.0 / (CHANNELS * CHANNELS) as f32), all * (1.0 / CHANNELS as f32));
        *out = 0.5 * scale * (grey + chroma * (all - grey).max(0.0)).sqrt();
    }
}
