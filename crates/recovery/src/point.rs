//! Single pixels, compared between whole positions.

use crate::residual::Sheets;

impl<const C: usize> Sheets<'_, C> {
    #[inline(always)]
    pub(crate) fn color(&self, at: usize) -> [u8; C] {
        let mut color = [0; C];
        for (value, plane) in color.iter_mut().zip(self.first) {
            *value = plane[at];
        }
        color
    }

    /// The second frame where a pixel goes, less the pixel; none outside the frame.
    #[inline(always)]
    pub(crate) fn change(&self, pixel: [i32; 2], flow: [f32; 2]) -> Option<[f32; C]> {
        let (corner, weights) = self.target(pixel, flow)?;
        let own = self.color(self.layout.index(pixel));
        let mut change = [0.0; C];
        for channel in 0..C {
            change[channel] = self.blend(channel, corner, weights) - f32::from(own[channel]);
        }
        Some(change)
    }

    /// The largest change of any channel, or infinity outside the frame.
    #[inline(always)]
    pub(crate) fn error(&self, pixel: [i32; 2], flow: [f32; 2]) -> f32 {
        self.change(pixel, flow)
            .map_or(f32::INFINITY, |change| change.iter().fold(0.0, |most, part| part.abs().max(most)))
    }

    /// The gradient of each channel: the mean of the pixel's and of that where it goes.
    #[inline(always)]
    pub(crate) fn gradient(&self, pixel: [i32; 2], flow: [f32; 2]) -> Option<[[f32; 2]; C]> {
        let ((corner, weights), at) = (self.target(pixel, flow)?, self.layout.index(pixel));
        let mut gradient = [[0.0; 2]; C];
        for (channel, gradient) in gradient.iter_mut().enumerate() {
            for (slope, step) in gradient.iter_mut().zip([1, self.layout.stride()]) {
                let own =
                    f32::from(self.first[channel][at + step]) - f32::from(self.first[channel][at - step]);
                *slope = 0.25
                    * (own + self.blend(channel, corner + step, weights)
                        - self.blend(channel, corner - step, weights));
            }
        }
        Some(gradient)
    }

    #[inline(always)]
    fn target(&self, [x, y]: [i32; 2], [u, v]: [f32; 2]) -> Option<(usize, [f32; 2])> {
        let (x, y) = (x as f32 + u, y as f32 + v);
        let is_inside = x >= 0.0 && y >= 0.0 && x < self.layout.width as f32 && y < self.layout.height as f32;
        is_inside
            .then(|| (self.layout.index([x as i32, y as i32]), [x - x as i32 as f32, y - y as i32 as f32]))
    }

    #[inline(always)]
    fn blend(&self, channel: usize, corner: usize, [along, down]: [f32; 2]) -> f32 {
        let line = |at: usize| {
            let pair = &self.second[channel][at..at + 2];
            f32::from(pair[0]) + (f32::from(pair[1]) - f32::from(pair[0])) * along
        };
        let upper = line(corner);
        upper + (line(corner + self.layout.stride()) - upper) * down
    }
}

/// The largest difference of any channel.
#[inline(always)]
pub(crate) fn contrast<const C: usize>(a: [u8; C], b: [u8; C]) -> u8 {
    a.iter().zip(b).fold(0, |most, (a, b)| a.abs_diff(b).max(most))
}
