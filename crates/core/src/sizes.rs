/// The most pixels in a frame or a flow field: twice an 8K frame.
pub const MAX_PIXELS: usize = 1 << 26;

/// The longest side of a frame or a flow field.
pub const MAX_SIDE: usize = 32_000;
