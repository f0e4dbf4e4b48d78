//! `cargo xtask dist`: the C library as an installation prefix, which may be moved or copied anywhere.

use std::path::PathBuf;

use anyhow::{Context, Result};

use super::{cargo, files};
use crate::output;

#[derive(clap::Args)]
pub struct Args {
    /// The folder to fill; other files in it stay [default: target/dist]
    #[arg(short, long, value_name = "DIR")]
    output: Option<PathBuf>,

    /// The cargo profile to build with
    #[arg(long, default_value = "release")]
    profile: String,
}

/// How the name of a file ends as cargo builds it, and its place in the prefix.
type Library = (&'static str, &'static str);

struct System {
    shared: Library,
    archive: Library,
    import: Option<Library>,
    /// Gives the shared library its installed name. The crate's cannot be `pgmflow`, which is the facade's.
    rename: Option<&'static str>,
}

const SYSTEM: System = if cfg!(target_env = "msvc") {
    System {
        shared: (".dll", "bin/pgmflow_capi.dll"),
        archive: ("capi.lib", "lib/pgmflow_static.lib"),
        import: Some((".dll.lib", "lib/pgmflow.lib")),
        rename: None,
    }
} else if cfg!(target_vendor = "apple") {
    System {
        shared: (".dylib", "lib/libpgmflow.dylib"),
        archive: (".a", "lib/libpgmflow.a"),
        import: None,
        rename: Some("-Clink-arg=-Wl,-install_name,@rpath/libpgmflow.dylib"),
    }
} else {
    System {
        shared: (".so", "lib/libpgmflow.so"),
        archive: (".a", "lib/libpgmflow.a"),
        import: None,
        rename: Some("-Clink-arg=-Wl,-soname,libpgmflow.so"),
    }
};

const TEMPLATES: [(&str, &str); 3] = [
    ("lib/pkgconfig", "pgmflow.pc"),
    ("lib/cmake/pgmflow", "pgmflow-config.cmake"),
    ("lib/cmake/pgmflow", "pgmflow-config-version.cmake"),
];

impl Args {
    pub fn run(self) -> Result<()> {
        let prefix = self.output.unwrap_or_else(|| cargo::target_folder().join("dist"));
        let source = cargo::workspace().join("crates/capi");
        let rustc_flags: Vec<_> = ["--print=native-static-libs"].into_iter().chain(SYSTEM.rename).collect();
        let built = cargo::build("pgmflow-capi", &["--profile", &self.profile], &rustc_flags)?;

        for (end, place) in [SYSTEM.shared, SYSTEM.archive].into_iter().chain(SYSTEM.import) {
            files::copy(built.file_ending(end)?, &prefix.join(place))?;
        }
        files::copy_all(&source.join("include"), &prefix.join("include"))?;
        files::copy_licenses(&prefix.join("share/doc/pgmflow"))?;

        let system_libraries = built.system_libraries.context("rustc did not name the system's libraries")?;
        let values = [
            ("@VERSION@", env!("CARGO_PKG_VERSION")),
            ("@SHARED@", SYSTEM.shared.1),
            ("@STATIC@", SYSTEM.archive.1),
            ("@IMPORT@", SYSTEM.import.unwrap_or_default().1),
            ("@SYSTEM_LIBRARIES@", &system_libraries),
        ];
        for (folder, name) in TEMPLATES {
            let template = String::from_utf8(files::read(&source.join(format!("package/{name}.in")))?)?;
            let text = values.iter().fold(template, |text, (key, value)| text.replace(key, value));
            files::write(&prefix.join(folder).join(name), text.as_bytes())?;
        }
        output::print(format_args!("The C library is in {}", prefix.display()))
    }
}
