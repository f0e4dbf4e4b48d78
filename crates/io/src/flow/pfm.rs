//! The portable float map: a text header, then three floats a pixel, bottom row first.

use std::io::Write;

use pgmflow_core::FlowField;

use crate::{
    error::{Error, Result},
    input::Input,
};

pub fn read(input: &mut Input) -> Result<FlowField> {
    match word(input)?.as_str() {
        "PF" => {}
        "Pf" => return Err(Error::invalid("has one channel, like a disparity map; flow needs a `PF` file")),
        _ => return Err(Error::invalid("the PFM header does not start with `PF`")),
    }
    let (width, height) = (number(input, "width")?, number(input, "height")?);
    // Only the sign counts: flow readers ignore the scale's magnitude.
    let scale: f32 = number(input, "scale")?;
    if scale == 0.0 || !scale.is_finite() {
        return Err(Error::invalid(format!("the PFM scale {scale} gives no byte order")));
    }
    // Pixels follow one byte of white space. Some writers put CR LF, or a space and a line end.
    let needed = (12 * width as u128).saturating_mul(height as u128);
    input.reader.seek_relative(-1)?;
    loop {
        match input.array()? {
            [b'\r'] if input.reader.fill_buf()?.starts_with(b"\n") => {}
            [b' '] if u128::from(input.remaining()?) > needed => {}
            _ => break,
        }
    }
    input.check_holds(width, height, 12)?;
    let extra = input.remaining()? - needed as u64;
    if extra > 2 {
        return Err(Error::invalid(format!("has {extra} bytes more than {width} x {height} pixels")));
    }
    let mut flow = FlowField::new(width, height);
    super::rows::read_rows::<12>(input, flow.as_mut_slice().chunks_exact_mut(width).rev(), scale > 0.0)?;
    Ok(flow)
}

fn number<T: std::str::FromStr>(input: &mut Input, what: &str) -> Result<T> {
    let word = word(input)?;
    word.parse().map_err(|_| Error::invalid(format!("the PFM {what} `{}` is not valid", word.escape_debug())))
}

/// The next word of the header, and the one byte of white space after it.
fn word(input: &mut Input) -> Result<String> {
    let (mut word, mut in_comment) = (String::new(), false);
    for _ in 0..1024 {
        let [byte] = input.array()?;
        in_comment = (in_comment || (byte == b'#' && word.is_empty())) && byte != b'\n';
        if !in_comment && !byte.is_ascii_whitespace() {
            word.push(byte.into());
        } else if !word.is_empty() {
            return Ok(word);
        }
        if word.len() > 40 {
            break;
        }
    }
    Err(Error::invalid("the PFM header is damaged"))
}

pub fn write(out: &mut dyn Write, flow: &FlowField) -> Result<()> {
    write!(out, "PF\n{} {}\n-1.0\n", flow.width(), flow.height())?;
    super::rows::write_rows::<12>(out, flow.as_slice().chunks_exact(flow.width()).rev(), FlowField::UNKNOWN)
}
