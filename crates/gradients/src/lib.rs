//! Gradient images: the Sobel derivatives of every channel of an image, one byte each.
//!
//! ```
//! use pgmflow_core::Plane;
//! use pgmflow_gradients::{ColorSpace, GradientParams, Gradients};
//!
//! let ramp = Plane::from_fn(32, 8, |x, _| 4 * x as u8);
//! let mut features = Plane::default();
//! Gradients::new(GradientParams::default())?.compute(ramp.view(), ColorSpace::Grey, &mut features)?;
//!
//! let [along_x, along_y] = *features.view().pixel(16, 4) else { unreachable!() };
//! assert!(along_x > 128 && along_y == 128);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod color_space;
mod encoding;
mod small;
mod sobel;

pub use color_space::ColorSpace;
pub use encoding::Encoding;
pub use sobel::{GradientParams, Gradients};
