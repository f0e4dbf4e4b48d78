//! Writes `pgmflow.h` from the source of `crates/capi`: `c-header OUTPUT`.

use std::path::Path;

use anyhow::{Context, Error, Result};

fn main() -> Result<()> {
    let output = std::env::args_os().nth(1).context("usage: c-header OUTPUT")?;
    let capi = Path::new(env!("CARGO_MANIFEST_DIR")).join("../capi");
    let config = cbindgen::Config::from_file(capi.join("cbindgen.toml")).map_err(Error::msg)?;
    let builder = cbindgen::Builder::new().with_config(config).with_src(capi.join("src/lib.rs"));
    builder.generate()?.write_to_file(output);
    Ok(())
}
