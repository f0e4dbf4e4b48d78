//! The library's version and presets, as C strings.

use std::ffi::{CString, c_char};
use std::sync::LazyLock;

use pgmflow::Preset;

/// The version of the library, such as "0.1.0".
#[unsafe(no_mangle)]
pub extern "C" fn pgmflow_version() -> *const c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}

/// The name of a preset, counted from 0, or null after the last. The text lasts as long as the library.
#[unsafe(no_mangle)]
pub extern "C" fn pgmflow_preset_name(index: usize) -> *const c_char {
    static NAMES: LazyLock<Vec<CString>> =
        LazyLock::new(|| Preset::ALL.iter().filter_map(|preset| CString::new(preset.name()).ok()).collect());
    NAMES.get(index).map_or(std::ptr::null(), |name| name.as_ptr())
}
