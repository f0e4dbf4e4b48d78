/// What a format could not keep of a flow field.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Written {
    /// Vectors that were cut to the format's range.
    pub clamped: usize,
}
