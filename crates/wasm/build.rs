//! Gives the module a stack of 8 MiB. In WebAssembly PatchMatch's scans get frames of a few hundred
//! kilobytes, and rayon's recursion stacks up more of them than the default of 1 MiB holds.

fn main() {
    if std::env::var("CARGO_CFG_TARGET_ARCH").is_ok_and(|arch| arch == "wasm32") {
        println!("cargo::rustc-link-arg=-zstack-size={}", 8 << 20);
    }
    println!("cargo::rerun-if-changed=build.rs");
}
