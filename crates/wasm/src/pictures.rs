//! Pictures for a canvas: flow in colours, and a scene to try it on.

use js_sys::{Float32Array, Uint8ClampedArray};
use pgmflow::{FlowField, Plane};
use pgmflow_scenes::Scene;
use wasm_bindgen::prelude::*;

use crate::values::{self, Result, wrong_type, wrong_value};
use crate::{color, frame};

#[wasm_bindgen(typescript_custom_section)]
const TYPES: &str = "
/** Opaque RGBA, for `new ImageData(data, width, height)`. */
export interface Picture extends Frame {
    readonly data: Uint8ClampedArray<ArrayBuffer>;
}

/** A picture of flow. */
export interface FlowPicture extends Picture {
    /** The length in pixels that has the fullest colour. */
    readonly scale: number;
}";

/// The Middlebury colour coding: hue is direction, and saturation grows with length up to `scale` pixels.
/// By default that is the longest vector's length.
#[wasm_bindgen(js_name = colorFlow, unchecked_return_type = "FlowPicture")]
pub fn color_flow(
    #[wasm_bindgen(unchecked_param_type = "Float32Array")] flow: JsValue,
    #[wasm_bindgen(unchecked_param_type = "number")] width: JsValue,
    #[wasm_bindgen(unchecked_param_type = "number")] height: JsValue,
    #[wasm_bindgen(unchecked_optional_param_type = "number")] scale: JsValue,
) -> Result<JsValue> {
    let flow = read_flow(&flow, frame::size(&width, &height, "the flow")?)?;
    let scale = match values::optional(scale).map(|scale| scale.as_f64()) {
        None => color::auto_scale(&flow),
        Some(Some(scale)) if scale > 0.0 => scale as f32,
        Some(_) => return Err(wrong_type("the scale", "a number above 0")),
    };
    let data = rgba(&color::color_flow(&flow, scale));
    values::object([("width", width), ("height", height), ("data", data), ("scale", scale.into())])
}

/// Frame `index` of the scene that `pgmflow demo` renders. Its objects swing back and forth for ever.
#[wasm_bindgen(js_name = demoFrame, unchecked_return_type = "Picture")]
pub fn demo_frame(
    #[wasm_bindgen(unchecked_param_type = "number")] width: JsValue,
    #[wasm_bindgen(unchecked_param_type = "number")] height: JsValue,
    #[wasm_bindgen(unchecked_param_type = "number")] index: JsValue,
) -> Result<JsValue> {
    let (columns, rows) = frame::size(&width, &height, "the frame")?;
    let data = rgba(&Scene::demo(columns, rows).frame(values::whole_number(&index, "the index")?));
    values::object([("width", width), ("height", height), ("data", data)])
}

fn read_flow(flow: &JsValue, (width, height): (usize, usize)) -> Result<FlowField> {
    if values::array_kind(flow).as_deref() != Some("Float32Array") {
        return Err(wrong_type("the flow", "a Float32Array"));
    }
    let flow = flow.unchecked_ref::<Float32Array>();
    if flow.length() as usize != 2 * width * height {
        let cause =
            format!("the flow holds {} values, not 2 for each of {width} x {height} pixels", flow.length());
        return Err(wrong_value(cause));
    }
    let mut field = FlowField::new(width, height);
    flow.copy_to(field.as_mut_slice().as_flattened_mut());
    Ok(field)
}

fn rgba(rgb: &Plane<u8>) -> JsValue {
    let pixels: Vec<_> = rgb.as_slice().as_chunks().0.iter().map(|&[r, g, b]| [r, g, b, u8::MAX]).collect();
    Uint8ClampedArray::from(pixels.as_flattened()).into()
}
