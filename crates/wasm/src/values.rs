//! Checked access to JavaScript's values. Arguments arrive untyped, because the generated code would turn a
//! wrong one into nonsense or a trap. `name` is the argument's, for the message.

use std::fmt::Display;

use js_sys::{Object, Reflect, Symbol};
use wasm_bindgen::prelude::*;

pub(crate) type Result<T> = std::result::Result<T, JsValue>;

pub(crate) fn wrong_type(name: &str, expected: &str) -> JsValue {
    js_sys::TypeError::new(&format!("{name} must be {expected}")).into()
}

pub(crate) fn wrong_value(cause: impl Display) -> JsValue {
    js_sys::RangeError::new(&cause.to_string()).into()
}

/// `None` for `undefined` and `null`.
pub(crate) fn optional(value: JsValue) -> Option<JsValue> {
    (!value.is_undefined() && !value.is_null()).then_some(value)
}

pub(crate) fn field(object: &JsValue, key: &str) -> Result<JsValue> {
    Reflect::get(object, &key.into())
}

pub(crate) fn text(value: &JsValue, name: &str) -> Result<String> {
    value.as_string().ok_or_else(|| wrong_type(name, "a string"))
}

pub(crate) fn whole_number(value: &JsValue, name: &str) -> Result<usize> {
    let whole = value.as_f64().filter(|number| *number >= 0.0 && number.fract() == 0.0);
    whole.map(|number| number as usize).ok_or_else(|| wrong_type(name, "a whole number from 0 up"))
}

/// Such as `Float32Array`. Unlike `instanceof`, it also knows the arrays of other frames and sandboxes.
pub(crate) fn array_kind(value: &JsValue) -> Option<String> {
    let tag = js_sys::ArrayBuffer::is_view(value).then(|| Reflect::get(value, &Symbol::to_string_tag()));
    tag?.ok()?.as_string()
}

pub(crate) fn object<const N: usize>(fields: [(&str, JsValue); N]) -> Result<JsValue> {
    let object = Object::new();
    for (key, value) in fields {
        Reflect::set(&object, &key.into(), &value)?;
    }
    Ok(object.into())
}
