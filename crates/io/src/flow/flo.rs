//! Middlebury's `.flo`: a tag, the width and the height, then `u` and `v` of each pixel.

use std::io::Write;

use pgmflow_core::FlowField;

use crate::{
    error::{Error, Result},
    input::Input,
};

pub fn read(input: &mut Input) -> Result<FlowField> {
    // The tag is a float, so a big-endian writer reverses it.
    let big_endian = input.array()? == *b"HEIP";
    let integer = if big_endian { i32::from_be_bytes } else { i32::from_le_bytes };
    let (width, height) = (integer(input.array()?), integer(input.array()?));
    let (Ok(width), Ok(height)) = (usize::try_from(width), usize::try_from(height)) else {
        return Err(Error::invalid(format!("the header gives the size {width} x {height}")));
    };
    input.check_holds(width, height, 8)?;
    let extra = input.remaining()? - 8 * (width * height) as u64;
    if extra > 0 {
        // Most often a script wrote doubles, which would read as plausible nonsense.
        let cause = format!("has {extra} bytes more than {width} x {height} pixels of 32-bit floats");
        return Err(Error::invalid(cause));
    }
    let mut flow = FlowField::new(width, height);
    super::rows::read_rows::<8>(input, flow.as_mut_slice().chunks_exact_mut(width), big_endian)?;
    Ok(flow)
}

pub fn write(out: &mut dyn Write, flow: &FlowField) -> Result<()> {
    let size = [flow.width() as i32, flow.height() as i32].map(i32::to_le_bytes);
    out.write_all([*b"PIEH", size[0], size[1]].as_flattened())?;
    super::rows::write_rows::<8>(out, flow.as_slice().chunks_exact(flow.width()), [1e10; 2])
}
