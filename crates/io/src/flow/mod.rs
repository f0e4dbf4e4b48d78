mod exr;
mod flo;
mod kitti;
mod npy;
mod pfm;
mod rows;
mod tif;
mod written;

use std::{fmt, num::NonZeroU16, path::Path, str::FromStr};

use pgmflow_core::FlowField;

use self::rows::or_unknown;
pub use self::written::Written;
use crate::{
    atomic::write_with,
    error::{Error, Result, about},
    frame::{is_tiff, without_panic},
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
    /// OpenEXR with the channels `forward.u` and `forward.v`. In the file y runs upwards, as in compositors.
    Exr,
    /// A float TIFF of two channels, `u` and `v`, for ImageJ and GIS programs.
    Tif,
}

impl FlowFormat {
    /// Every format.
    pub const ALL: &[Self] = &[Self::Flo, Self::Png, Self::Npy, Self::Pfm, Self::Exr, Self::Tif];

    /// The extension, without a dot.
    pub fn name(self) -> &'static str {
        match self {
            Self::Flo => "flo",
            Self::Png => "png",
            Self::Npy => "npy",
            Self::Pfm => "pfm",
            Self::Exr => "exr",
            Self::Tif => "tif",
        }
    }

    /// The format that [`write_flow`] gives a file of this name.
    pub fn from_path(path: impl AsRef<Path>) -> Result<Self> {
        about(path.as_ref(), |path| {
            let format = path.extension().and_then(|extension| extension.to_str()?.parse().ok());
            format.ok_or_else(|| {
                Error::unsupported("a flow file's name must end in .flo, .png, .npy, .pfm, .exr or .tif")
            })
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
        let name = if name.eq_ignore_ascii_case("tiff") { "tif" } else { name };
        Self::ALL.iter().copied().find(|format| name.eq_ignore_ascii_case(format.name())).ok_or_else(|| {
            Error::unsupported(format!(
                "unknown flow format `{name}`; the valid names are flo, png, npy, pfm, exr, tif"
            ))
        })
    }
}

/// Reads a flow file of any [`FlowFormat`], whatever its name. Pixels that the file marks as unknown
/// become [`FlowField::UNKNOWN`].
pub fn read_flow(path: impl AsRef<Path>) -> Result<FlowField> {
    read_flow_with_png_steps(path, kitti::STEPS_A_PIXEL)
}

/// [`read_flow`] for a PNG with other than KITTI's 64 `steps` to a pixel, such as DSEC's 128. Nothing in
/// the file tells them apart. The other formats hold pixels, and are read as ever.
pub fn read_flow_with_png_steps(path: impl AsRef<Path>, steps: NonZeroU16) -> Result<FlowField> {
    about(path.as_ref(), |path| {
        let mut input = Input::open(path)?;
        let signature = input.signature()?;
        let mut flow = match signature.as_slice() {
            [b'P', b'I', b'E', b'H', ..] | [b'H', b'E', b'I', b'P', ..] => flo::read(&mut input),
            [0x89, b'P', b'N', b'G', ..] => kitti::read(&mut input, steps),
            [0x93, b'N', b'U', b'M', b'P', b'Y', ..] => npy::read(&mut input),
            [b'P', b'F' | b'f', ..] => pfm::read(&mut input),
            [0x76, 0x2f, 0x31, 0x01, ..] => without_panic(|| exr::read(&mut input)),
            _ if is_tiff(&signature) => without_panic(|| tif::read(input)),
            [b'P', b'K', 3, 4, ..] => {
                Err(Error::unsupported("is an archive such as .npz or .pt; save one array with numpy.save"))
            }
            _ if image::guess_format(&signature).is_ok() => Err(Error::invalid("is a picture, not flow")),
            _ => Err(Error::unsupported("is not a flow file (.flo, KITTI .png, .npy, .pfm, .exr or .tif)")),
        }?;
        flow.as_mut_slice().iter_mut().for_each(|vector| *vector = or_unknown(*vector, FlowField::UNKNOWN));
        Ok(flow)
    })
}

/// Writes a flow file in the [`FlowFormat`] that its extension names, with unknown pixels marked.
pub fn write_flow(path: impl AsRef<Path>, flow: &FlowField) -> Result<Written> {
    write_flow_with_png_steps(path, flow, kitti::STEPS_A_PIXEL)
}

/// [`write_flow`] with the `steps` of [`read_flow_with_png_steps`]. A PNG's range ends at 32768 steps.
pub fn write_flow_with_png_steps(
    path: impl AsRef<Path>,
    flow: &FlowField,
    steps: NonZeroU16,
) -> Result<Written> {
    let format = FlowFormat::from_path(&path)?;
    write_with(path.as_ref(), |out| encode_with_png_steps(out, flow, format, steps))
}

pub(crate) fn encode(out: &mut dyn std::io::Write, flow: &FlowField, format: FlowFormat) -> Result<Written> {
    encode_with_png_steps(out, flow, format, kitti::STEPS_A_PIXEL)
}

fn encode_with_png_steps(
    out: &mut dyn std::io::Write,
    flow: &FlowField,
    format: FlowFormat,
    steps: NonZeroU16,
) -> Result<Written> {
    pgmflow_core::limits::check_size(flow.width(), flow.height())?;
    match format {
        FlowFormat::Flo => flo::write(out, flow)?,
        FlowFormat::Npy => npy::write(out, flow)?,
        FlowFormat::Pfm => pfm::write(out, flow)?,
        FlowFormat::Exr => exr::write(out, flow)?,
        FlowFormat::Tif => tif::write(out, flow)?,
        FlowFormat::Png => return kitti::write(out, flow, steps),
    }
    Ok(Written::default())
}
