use pgmflow_core::support::{check_grey_or_rgb, for_each_row, lab_row, luma_row};
use pgmflow_core::{LayoutError, Plane, Simd, View};
use serde::{Deserialize, Serialize};

/// The channels that are differentiated. A grey image has one channel in every space.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum ColorSpace {
    /// Red, green and blue as they are.
    Rgb,
    /// CIELab as bytes: `L * 255 / 100`, `a + 128`, `b + 128`.
    Lab,
    /// Full-range Rec. 601, as in JPEG.
    YCrCb,
    /// Rec. 601 luma.
    #[serde(alias = "gray")]
    Grey,
}

impl ColorSpace {
    /// Converts a grey or RGB image to this space.
    pub fn convert(self, image: View<'_, u8>, out: &mut Plane<u8>) -> Result<(), LayoutError> {
        self.convert_with(Simd::detect(), image, out)
    }

    pub(crate) fn convert_with(
        self,
        simd: Simd,
        image: View<'_, u8>,
        out: &mut Plane<u8>,
    ) -> Result<(), LayoutError> {
        check_grey_or_rgb(image)?;
        let channels = if self == Self::Grey { 1 } else { image.channels() };
        out.reshape(image.width(), image.height(), channels);
        for_each_row(
            simd,
            out.as_mut_slice(),
            image.width() * channels,
            #[inline(always)]
            |y, out| match self {
                Self::Lab => lab_row(image.row(y), channels, out),
                Self::YCrCb if channels == 3 => ycrcb_row(image.row(y), out),
                Self::Grey => luma_row(image.row(y), out),
                Self::Rgb | Self::YCrCb => out.copy_from_slice(image.row(y)),
            },
        );
        Ok(())
    }
}

#[inline(always)]
fn ycrcb_row(row: &[u8], out: &mut [u8]) {
    for (out, pixel) in out.as_chunks_mut::<3>().0.iter_mut().zip(row.as_chunks::<3>().0) {
        let [r, g, b] = pixel.map(i32::from);
        let byte = |value: i32| ((value + 128) >> 8).min(255) as u8;
        let middle = 128 << 8;
        *out = [
            byte(77 * r + 150 * g + 29 * b),
            byte(middle + 128 * r - 107 * g - 21 * b),
            byte(middle - 43 * r - 85 * g + 128 * b),
        ];
    }
}
