use std::{
    ffi::OsStr,
    fs,
    path::{Path, PathBuf},
};

use pgmflow::{
    FlowField, Plane,
    io::{
        FlowFormat,
        support::{Guard, OutputFolder},
    },
};

use crate::{Error, error::Result};

const BACKWARD: &str = "backward";
const OCCLUSION: &str = "occlusion";
const CONFIDENCE: &str = "confidence";

/// The layout of an output folder, and which results are wanted in it.
#[derive(Clone, Debug)]
pub struct Output {
    pub folder: PathBuf,
    pub format: FlowFormat,
    pub backward: bool,
    pub occlusion: bool,
    pub confidence: bool,
}

/// The wanted results of one pair.
#[derive(Default)]
pub struct Results {
    pub flow: FlowField,
    pub backward: Option<FlowField>,
    pub occlusion: Option<Plane<u8>>,
    pub confidence: Option<Plane<u8>>,
}

impl Output {
    pub fn new(folder: PathBuf) -> Self {
        Self { folder, format: FlowFormat::default(), backward: false, occlusion: false, confidence: false }
    }

    /// Each kind of result: its subfolder, its extension, and whether it is wanted.
    fn kinds(&self) -> [(&'static str, &'static str, bool); 4] {
        let flow = self.format.name();
        [
            ("", flow, true),
            (BACKWARD, flow, self.backward),
            (OCCLUSION, "png", self.occlusion),
            (CONFIDENCE, "png", self.confidence),
        ]
    }

    /// Every folder that may hold results.
    pub fn folders(&self) -> [PathBuf; 4] {
        self.kinds().map(|(subfolder, ..)| self.folder.join(subfolder))
    }

    pub fn open(&self, guard: &Guard) -> Result<OutputFolder> {
        self.folders().iter().try_for_each(|folder| guard.check_not_input(folder))?;
        Ok(OutputFolder::open(guard, &self.folder, "flows")?)
    }

    pub fn create(&self) -> Result<()> {
        for (subfolder, ..) in self.kinds().into_iter().filter(|&(.., wanted)| wanted) {
            let folder = self.folder.join(subfolder);
            fs::create_dir_all(&folder).map_err(Error::io(&folder))?;
        }
        Ok(())
    }

    pub fn flow_path(&self, name: &OsStr) -> PathBuf {
        file_in(&self.folder, name, self.format.name())
    }

    /// Whether every wanted result of this pair is there. A file that is there is whole.
    pub fn is_finished(&self, name: &OsStr) -> bool {
        self.kinds().into_iter().all(|(subfolder, extension, wanted)| {
            !wanted || file_in(&self.folder.join(subfolder), name, extension).is_file()
        })
    }

    /// The files that are there and could be results, wanted or not, sorted and relative to the folder.
    pub fn existing(&self) -> Vec<PathBuf> {
        let of_kind = |(subfolder, extension, _): (&'static str, &'static str, bool)| {
            let entries = fs::read_dir(self.folder.join(subfolder)).into_iter().flatten().flatten();
            let names = entries.map(move |entry| Path::new(subfolder).join(entry.file_name()));
            // There, the user's `1.PNG` usually answers to our `1.png`.
            let ignores_case = cfg!(any(windows, target_os = "macos"));
            let fits =
                move |end: &OsStr| end == extension || (ignores_case && end.eq_ignore_ascii_case(extension));
            names.filter(move |name| name.extension().is_some_and(fits))
        };
        let mut files: Vec<_> = self.kinds().into_iter().flat_map(of_kind).collect();
        files.sort();
        files
    }

    /// Whether one of the [`existing`](Self::existing) files is of a wanted kind.
    pub fn wants(&self, name: &Path) -> bool {
        self.kinds()
            .into_iter()
            .any(|(subfolder, _, wanted)| wanted && name.parent() == Some(subfolder.as_ref()))
    }

    /// Writes the results that are not there yet. Returns how many vectors were clamped.
    pub fn write(&self, files: &OutputFolder, name: &OsStr, results: &Results) -> Result<usize> {
        let missing = |subfolder: &str, extension| {
            let name = file_in(subfolder.as_ref(), name, extension);
            (!files.lists(&name) || !self.folder.join(&name).is_file()).then_some(name)
        };
        for (subfolder, picture) in [(OCCLUSION, &results.occlusion), (CONFIDENCE, &results.confidence)] {
            if let (Some(picture), Some(name)) = (picture, missing(subfolder, "png")) {
                files.write_picture(name, picture.view())?;
            }
        }
        let mut clamped = 0;
        for (subfolder, flow) in [(BACKWARD, results.backward.as_ref()), ("", Some(&results.flow))] {
            if let (Some(flow), Some(name)) = (flow, missing(subfolder, self.format.name())) {
                clamped += files.write_flow(name, flow)?.clamped;
            }
        }
        Ok(clamped)
    }
}

/// Unlike `with_extension`, this keeps the dots of a name such as `1305031102.175304`.
pub fn file_in(folder: &Path, name: &OsStr, extension: &str) -> PathBuf {
    folder.join([name, OsStr::new(extension)].join(OsStr::new(".")))
}
