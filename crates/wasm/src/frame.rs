//! `ImageData` and its like as frames.

use js_sys::{Float32Array, Uint8Array, Uint16Array};
use pgmflow::{Frame, Plane, Sample, limits};
use wasm_bindgen::prelude::*;

use crate::values::{self, Result, wrong_type, wrong_value};

#[wasm_bindgen(typescript_custom_section)]
const TYPES: &str = "
/** An `ImageData`, or any packed rows of grey, grey and alpha, RGB or RGBA. Alpha is ignored. */
export interface Frame {
    readonly width: number;
    readonly height: number;
    readonly data: Uint8ClampedArray | Uint8Array | Uint16Array | Float32Array;
}";

/// A 4K frame. WebAssembly has 4 GiB at most, and running out of it cannot be recovered from.
const MAX_PIXELS: usize = 4096 * 2160;

pub(crate) fn size(width: &JsValue, height: &JsValue, name: &str) -> Result<(usize, usize)> {
    let width = values::whole_number(width, &format!("the width of {name}"))?;
    let height = values::whole_number(height, &format!("the height of {name}"))?;
    if width.saturating_mul(height) > MAX_PIXELS {
        let cause = format!("{name} is {width} x {height}, past WebAssembly's limit of {MAX_PIXELS} pixels");
        return Err(wrong_value(cause));
    }
    limits::check_size(width, height).map_err(|cause| wrong_value(format_args!("{name}: {cause}")))?;
    Ok((width, height))
}

pub(crate) fn pair(first: &JsValue, second: &JsValue) -> Result<[Frame; 2]> {
    Ok([read(first, "the first frame")?, read(second, "the second frame")?])
}

fn read(frame: &JsValue, name: &str) -> Result<Frame> {
    let refuse =
        || wrong_type(name, "an ImageData, or { width, height, data } with 8-bit, 16-bit or float data");
    let data = values::field(frame, "data").map_err(|_| refuse())?;
    let kind = values::array_kind(&data).ok_or_else(refuse)?;
    let (width, height) = size(&values::field(frame, "width")?, &values::field(frame, "height")?, name)?;
    let length = values::whole_number(&values::field(&data, "length")?, name)?;
    if !(1..=4).any(|channels| length == width * height * channels) {
        let cause = format!(
            "{name} holds {length} values, which is not 1 to 4 for each of {width} x {height} pixels"
        );
        return Err(wrong_value(cause));
    }
    match kind.as_str() {
        "Uint8ClampedArray" | "Uint8Array" => own(data.unchecked_ref::<Uint8Array>().to_vec(), width, height),
        "Uint16Array" => own(data.unchecked_ref::<Uint16Array>().to_vec(), width, height),
        "Float32Array" => own(data.unchecked_ref::<Float32Array>().to_vec(), width, height),
        _ => Err(refuse()),
    }
}

fn own<T: Sample>(samples: Vec<T>, width: usize, height: usize) -> Result<Frame> {
    let channels = samples.len() / (width * height);
    Plane::from_vec(samples, width, height, channels).and_then(Frame::new).map_err(wrong_value)
}
