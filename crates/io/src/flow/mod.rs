mod flo;
mod kitti;
mod npy;
mod pfm;

use std::{fmt, path::Path, str::FromStr};

use pgmflow_core::FlowField;

use crate::{
    atomic::write_with,
    error::{Error, Result, about},
    input::Input,
};

/// A format of flow files. Its name is its extension.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum FlowFormat {
    /// Middlebury's and Sintel's `.flo`.
    #[default]
    Flo,
    /// KITTI's 16-bit `.png`: steps of 1/64 px, up to 512 px.
    Png,
    /// NumPy's `.npy`.
    Npy,
    /// FlyingThings' `.pfm`.
    Pfm,
}

impl FlowFormat {
    /// Every format.
    pub const ALL: &[Self] = &[Self::Flo, Self::Png, Self::Npy, Self::Pfm];

    /// The extension, without a dot.
    pub fn name(self) -> &'static str {
        match self {
            Self::Flo => "flo",
            Self::Png => "png",
            Self::Npy => "npy",
            Self::Pfm => "pfm",
        }
    }

    /// The format that [`write_flow`] gives a file of this name.
    pub fn from_path(path: impl AsRef<Path>) -> Result<Self> {
        about(path.as_ref(), |path| {
            let format = path.extension().and_then(|extension| extension.to_str()?.parse().ok());
            format
                .ok_or_else(|| Error::unsupported("a flow file's name must end in .flo, .png, .npy or .pfm"))
        })
    }
}

impl fmt::Display for FlowFormat {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

impl FromStr for FlowFormat {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        Self::ALL.iter().copied().find(|format| name.eq_ignore_ascii_case(format.name())).ok_or_else(|| {
            Error::unsupported(format!(
                "unknown flow format `{name}`; the valid names are flo, png, npy, pfm"
            ))
        })
    }
}

/// What a format could not keep of a flow field.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Written {
    /// Vectors that were cut to the format's range.
    pub clamped: usize,
}

/// Reads a flow file of any [`FlowFormat`], whatever its name. Pixels that the file marks as unknown
/// become [`FlowField::UNKNOWN`].
pub fn read_flow(path: impl AsRef<Path>) -> Result<FlowField> {
    about(path.as_ref(), |path| {
        let mut input = Input::open(path)?;
        let signature = input.signature()?;
        let mut flow = match signature.as_slice() {
            [b'P', b'I', b'E', b'H', ..] | [b'H', b'E', b'I', b'P', ..] => flo::read(&mut input),
            [0x89, b'P', b'N', b'G', ..] => kitti::read(&mut input),
            [0x93, b'N', b'U', b'M', b'P', b'Y', ..] => npy::read(&mut input),
            [b'P', b'F' | b'f', ..] => pfm::read(&mut input),
            [b'P', b'K', 3, 4, ..] => {
                Err(Error::unsupported("is an archive such as .npz or .pt; save one array with numpy.save"))
            }
            _ if image::guess_format(&signature).is_ok() => Err(Error::invalid("is a picture, not flow")),
            _ => Err(Error::unsupported("is not a flow file (.flo, KITTI .png, .npy or .pfm)")),
        }?;
        flow.as_mut_slice().iter_mut().for_each(|vector| *vector = or_unknown(*vector, FlowField::UNKNOWN));
        Ok(flow)
    })
}

/// Writes a flow file in the [`FlowFormat`] that its extension names, with unknown pixels marked.
pub fn write_flow(path: impl AsRef<Path>, flow: &FlowField) -> Result<Written> {
    let format = FlowFormat::from_path(&path)?;
    write_with(path.as_ref(), |out| encode(out, flow, format))
}

pub(crate) fn encode(out: &mut dyn std::io::Write, flow: &FlowField, format: FlowFormat) -> Result<Written> {
    pgmflow_core::limits::check_size(flow.width(), flow.height())?;
    match format {
        FlowFormat::Flo => flo::write(out, flow)?,
        FlowFormat::Npy => npy::write(out, flow)?,
        FlowFormat::Pfm => pfm::write(out, flow)?,
        FlowFormat::Png => return kitti::write(out, flow),
    }
    Ok(Written::default())
}

/// Middlebury's mark for unknown flow, which scripts carry into the other formats unchanged.
#[inline]
fn or_unknown(vector: [f32; 2], unknown: [f32; 2]) -> [f32; 2] {
    if (vector[0].abs() <= 1e9) & (vector[1].abs() <= 1e9) { vector } else { unknown }
}

/// Fills `rows` from pixels of `N` bytes that start with `u` and `v` as `f32`.
fn read_rows<'a, const N: usize>(
    input: &mut Input,
    rows: impl Iterator<Item = &'a mut [[f32; 2]]>,
    big_endian: bool,
) -> Result<()> {
    let float = |bytes| if big_endian { f32::from_be_bytes(bytes) } else { f32::from_le_bytes(bytes) };
    let mut bytes = Vec::new();
    for row in rows {
        bytes.resize(row.len(), [0; N]);
        input.reader.read_exact(bytes.as_flattened_mut())?;
        for (vector, pixel) in row.iter_mut().zip(&bytes) {
            let words = pixel.as_chunks().0;
            *vector = [float(words[0]), float(words[1])];
        }
    }
    Ok(())
}

/// Writes pixels of `N` bytes: `u` and `v` as little-endian `f32`, then zeros.
fn write_rows<'a, const N: usize>(
    out: &mut dyn std::io::Write,
    rows: impl Iterator<Item = &'a [[f32; 2]]>,
    unknown: [f32; 2],
) -> Result<()> {
    let mut bytes = Vec::new();
    for row in rows {
        bytes.resize(row.len(), [0; N]);
        for (pixel, &vector) in bytes.iter_mut().zip(row) {
            pixel[..8].copy_from_slice(or_unknown(vector, unknown).map(f32::to_le_bytes).as_flattened());
        }
        out.write_all(bytes.as_flattened())?;
    }
    Ok(())
}
