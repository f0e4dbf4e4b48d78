//! NumPy's `.npy`, versions 1 to 3: a Python dictionary that describes the array, then its values.
//!
//! The header of a plain array has three fixed keys, so it is searched for them. A parser of Python
//! literals would add nothing but recursion on untrusted input.

use std::io::Write;

use half::f16;
use pgmflow_core::FlowField;

use crate::{
    error::{Error, Result},
    input::Input,
};

pub fn read(input: &mut Input) -> Result<FlowField> {
    let header = read_header(input)?;
    let (value_bytes, to_float) = number_type(value(&header, "descr")?)?;
    let fortran_order = match value(&header, "fortran_order")? {
        order if order.starts_with("True") => true,
        order if order.starts_with("False") => false,
        _ => return Err(damaged("fortran_order")),
    };
    let shape = shape(value(&header, "shape")?).ok_or_else(|| damaged("shape"))?;
    // Each axis as its length and its stride in the flow field. A batch of one is the same bytes.
    let (width, height, mut axes) = match shape[..] {
        [h, w, 2] | [1, h, w, 2] => (w, h, [(h, w.saturating_mul(2)), (w, 2), (2, 1)]),
        [2, h, w] | [1, 2, h, w] => (w, h, [(2, 1), (h, w.saturating_mul(2)), (w, 2)]),
        _ => {
            return Err(Error::invalid(format!(
                "the array's shape is {shape:?}; flow is H x W x 2 or 2 x H x W"
            )));
        }
    };
    input.check_holds(width, height, 2 * value_bytes)?;
    if fortran_order {
        axes.reverse();
    }

    let mut flow = FlowField::new(width, height);
    let values = flow.as_mut_slice().as_flattened_mut();
    let [(slabs, slab_stride), (lines, line_stride), (length, stride)] = axes;
    let mut bytes = vec![0; length * value_bytes];
    for slab in 0..slabs {
        for line in 0..lines {
            input.reader.read_exact(&mut bytes)?;
            let targets = values[slab * slab_stride + line * line_stride..].iter_mut().step_by(stride);
            targets
                .zip(bytes.chunks_exact(value_bytes))
                .for_each(|(target, bytes)| *target = to_float(bytes));
        }
    }
    Ok(flow)
}

fn read_header(input: &mut Input) -> Result<String> {
    let [.., major, minor] = input.array::<8>()?;
    let length = match major {
        1 => u16::from_le_bytes(input.array()?).into(),
        2 | 3 => u32::from_le_bytes(input.array()?),
        _ => return Err(Error::unsupported(format!(".npy version {major}.{minor} is not known"))),
    };
    if length > u16::MAX.into() {
        return Err(Error::invalid(format!("a .npy header of {length} bytes describes no plain array")));
    }
    let mut header = vec![0; length as usize];
    input.reader.read_exact(&mut header)?;
    Ok(String::from_utf8_lossy(&header).replace('"', "'").split_whitespace().collect())
}

fn damaged(key: &str) -> Error {
    Error::invalid(format!("the .npy header has no valid `{key}`"))
}

/// The header from this key's value on.
fn value<'a>(header: &'a str, key: &str) -> Result<&'a str> {
    header.split_once(&format!("'{key}':")).map(|(_, rest)| rest).ok_or_else(|| damaged(key))
}

fn shape(text: &str) -> Option<Vec<usize>> {
    let lengths = text.strip_prefix('(')?.split_once(')')?.0.split_terminator(',');
    // Python 2 wrote long integers with an L.
    lengths.take(32).map(|length| length.trim_end_matches('L').parse().ok()).collect()
}

type ToFloat = fn(&[u8]) -> f32;

fn number_type(text: &str) -> Result<(usize, ToFloat)> {
    fn array<const N: usize>(bytes: &[u8]) -> [u8; N] {
        std::array::from_fn(|index| bytes[index])
    }
    let name = text.strip_prefix('\'').and_then(|rest| rest.split('\'').next()).unwrap_or("a record");
    Ok(match name {
        "<f2" => (2, |bytes| f16::from_le_bytes(array(bytes)).to_f32()),
        ">f2" => (2, |bytes| f16::from_be_bytes(array(bytes)).to_f32()),
        "<f4" => (4, |bytes| f32::from_le_bytes(array(bytes))),
        ">f4" => (4, |bytes| f32::from_be_bytes(array(bytes))),
        "<f8" => (8, |bytes| f64::from_le_bytes(array(bytes)) as f32),
        ">f8" => (8, |bytes| f64::from_be_bytes(array(bytes)) as f32),
        _ => {
            let name: String = name.escape_debug().take(20).collect();
            let cause = format!("the array's type is `{name}`; flow is float16, float32 or float64");
            return Err(Error::unsupported(cause));
        }
    })
}

pub fn write(out: &mut dyn Write, flow: &FlowField) -> Result<()> {
    let (width, height) = flow.size();
    let header = format!("{{'descr': '<f4', 'fortran_order': False, 'shape': ({height}, {width}, 2), }}");
    // Padded so that the values start at byte 128, aligned as NumPy does it.
    out.write_all(b"\x93NUMPY\x01\x00\x76\x00")?;
    writeln!(out, "{header:117}")?;
    super::rows::write_rows::<8>(out, flow.as_slice().chunks_exact(width), FlowField::UNKNOWN)
}
