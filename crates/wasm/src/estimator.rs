//! From two frames to flow.

use js_sys::{Float32Array, Object, Uint8Array};
use pgmflow::{Config, FlowField, Preset};
use wasm_bindgen::prelude::*;

use crate::frame;
use crate::values::{self, Result, wrong_type, wrong_value};

#[wasm_bindgen(typescript_custom_section)]
const TYPES: &str = "
export interface Options {
    /** One of `presets()`; `balanced` by default. */
    readonly preset?: string;
    /** TOML text that is laid over the preset, such as `refinement.warps = 3`. */
    readonly config?: string;
    /** A value that marks a pixel as missing. NaN and the usual fill values need no naming. */
    readonly nodata?: number;
}

/** Flow in both directions, and how far it can be trusted. */
export interface Analysis {
    /** From the first frame to the second: what `estimate` gives. */
    readonly flow: Float32Array<ArrayBuffer>;
    /** From the second frame to the first. */
    readonly backward: Float32Array<ArrayBuffer>;
    /** 255 where a pixel of the first frame is hidden in the second or has left it, else 0. */
    readonly occlusion: Uint8Array<ArrayBuffer>;
    /** From 0 to 1 for each pixel; higher is surer. */
    readonly confidence: Float32Array<ArrayBuffer>;
}";

const OPTIONS: [&str; 3] = ["preset", "config", "nodata"];

/// The name of every preset.
#[wasm_bindgen]
pub fn presets() -> Vec<String> {
    Preset::ALL.iter().map(Preset::to_string).collect()
}

/// Estimates flow with fixed settings. It keeps its working memory for the next pair, until `free()`.
#[wasm_bindgen]
pub struct Estimator {
    estimator: pgmflow::Estimator,
    flow: FlowField,
}

#[wasm_bindgen]
impl Estimator {
    /// Throws if a setting cannot be used.
    #[wasm_bindgen(constructor)]
    pub fn new(#[wasm_bindgen(unchecked_optional_param_type = "Options")] options: JsValue) -> Result<Self> {
        let options = values::optional(options).unwrap_or_else(|| Object::new().into());
        check_keys(&options)?;
        let text = |key| {
            let value = values::optional(values::field(&options, key)?);
            value.map(|value| values::text(&value, &format!("`{key}`"))).transpose()
        };
        let preset =
            text("preset")?.map_or(Ok(Preset::default()), |name| name.parse()).map_err(wrong_value)?;
        let mut config =
            Config::new(preset).with_toml(&text("config")?.unwrap_or_default()).map_err(wrong_value)?;
        if let Some(nodata) = values::optional(values::field(&options, "nodata")?) {
            let value = nodata.as_f64().ok_or_else(|| wrong_type("`nodata`", "a number"))?;
            config = config.with_nodata(value as f32).map_err(wrong_value)?;
        }
        Ok(Self { estimator: pgmflow::Estimator::from_config(config), flow: FlowField::default() })
    }

    /// Whether the frames of the last flow have next to nothing in common, as at a scene cut.
    /// That flow is meaningless.
    #[wasm_bindgen(getter)]
    pub fn unrelated(&self) -> bool {
        self.estimator.is_unrelated()
    }

    /// The flow from `first` to `second`: `u` and `v` of each pixel, row after row.
    /// Pixel `(x, y)` of the first frame lies at `(x + u, y + v)` in the second.
    #[wasm_bindgen(unchecked_return_type = "Float32Array<ArrayBuffer>")]
    pub fn estimate(
        &mut self,
        #[wasm_bindgen(unchecked_param_type = "Frame")] first: JsValue,
        #[wasm_bindgen(unchecked_param_type = "Frame")] second: JsValue,
    ) -> Result<JsValue> {
        let [first, second] = frame::pair(&first, &second)?;
        self.estimator.estimate_into(first.view(), second.view(), &mut self.flow).map_err(wrong_value)?;
        Ok(floats(&self.flow))
    }

    /// Flow in both directions with occlusion and confidence, in a little over twice the time.
    #[wasm_bindgen(unchecked_return_type = "Analysis")]
    pub fn analyze(
        &mut self,
        #[wasm_bindgen(unchecked_param_type = "Frame")] first: JsValue,
        #[wasm_bindgen(unchecked_param_type = "Frame")] second: JsValue,
    ) -> Result<JsValue> {
        let [first, second] = frame::pair(&first, &second)?;
        let analysis = self.estimator.analyze(first.view(), second.view()).map_err(wrong_value)?;
        values::object([
            ("flow", floats(analysis.flow())),
            ("backward", floats(analysis.backward())),
            ("occlusion", Uint8Array::from(analysis.occlusion().to_plane().as_slice()).into()),
            ("confidence", Float32Array::from(analysis.confidence().to_plane().as_slice()).into()),
        ])
    }
}

/// A misspelt option would otherwise pass in silence.
fn check_keys(options: &JsValue) -> Result<()> {
    let object =
        Object::try_from(options).ok_or_else(|| wrong_type("the options", "like { preset: 'fast' }"))?;
    let mut keys = Object::keys(object).into_iter().filter_map(|key| key.as_string());
    match keys.find(|key| !OPTIONS.contains(&key.as_str())) {
        Some(key) => {
            Err(wrong_type(&format!("the option `{key}`"), &format!("one of {}", OPTIONS.join(", "))))
        }
        None => Ok(()),
    }
}

/// A copy that JavaScript owns.
fn floats(flow: &FlowField) -> JsValue {
    Float32Array::from(flow.as_slice().as_flattened()).into()
}
