use pgmflow_core::{Plane, View};

/// Any error of a [`Describe`].
pub type DescribeError = Box<dyn std::error::Error + Send + Sync>;

/// Gives each pixel the bytes whose patches the matcher compares.
///
/// The result must depend on the arguments alone: a frame that was just described is not described again.
pub trait Describe {
    /// Fills `features` with the size of `image` and 1 to 256 channels. `level` 0 is the full size, and
    /// `backward` is the search from the second frame to the first.
    fn describe(
        &mut self,
        image: View<'_, u8>,
        level: usize,
        backward: bool,
        features: &mut Plane<u8>,
    ) -> Result<(), DescribeError>;

    /// If false, `describe` is never asked for `backward` features.
    fn differs_backward(&self) -> bool {
        false
    }

    /// If false, `describe` gets grey images only.
    fn uses_color(&self) -> bool {
        true
    }
}
