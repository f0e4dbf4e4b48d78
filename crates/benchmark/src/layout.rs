//! Where each benchmark keeps its files.

use std::{
    fs,
    io::ErrorKind,
    path::{Path, PathBuf},
};

use crate::pair::{Source, TruthFiles};
use crate::{Benchmark, Error, Pair};

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Split {
    Training,
    Test,
}

impl Split {
    fn pick(self, training: &'static str, test: &'static str) -> &'static str {
        if self == Self::Training { training } else { test }
    }
}

/// The pairs that have both frames and, for training, some true flow.
pub(crate) fn find_pairs(benchmark: Benchmark, split: Split, root: &Path) -> Result<Vec<Pair>, Error> {
    fs::read_dir(root).map_err(|cause| Error::Io { path: root.to_owned(), cause })?;
    let (mut pairs, layout) = match benchmark {
        Benchmark::Sintel => (
            sintel(split, root)?,
            split.pick(
                "training/{clean,final,flow}/SCENE/frame_NNNN.*",
                "test/{clean,final}/SCENE/frame_NNNN.png",
            ),
        ),
        Benchmark::Kitti2012 => (
            kitti(split, root, &["colored_0", "image_0"])?,
            split.pick("training/{colored_0 or image_0,flow_noc,flow_occ}", "testing/{colored_0 or image_0}"),
        ),
        Benchmark::Kitti2015 => {
            (kitti(split, root, &["image_2"])?, split.pick("training/{image_2,flow_occ}", "testing/image_2"))
        }
        Benchmark::Middlebury => (
            middlebury(split, root)?,
            split.pick("other-data/NAME and other-gt-flow/NAME", "eval-data/NAME/frame1{0,1}.png"),
        ),
        Benchmark::Scenes => (Vec::new(), "no folder: scenes are rendered by `Dataset::scenes`"),
    };
    pairs.retain(|pair| {
        matches!(&pair.source, Source::Files { frames, truth }
            if frames.iter().all(|frame| frame.is_file())
                && (split == Split::Test || truth.flow.is_some() || truth.unoccluded_flow.is_some()))
    });
    // Of two copies of a pair, the one that was listed first stays.
    pairs.sort_by(|a, b| (a.subset, &a.name).cmp(&(b.subset, &b.name)));
    pairs.dedup_by(|a, b| (a.subset, &a.name) == (b.subset, &b.name));
    if pairs.is_empty() { Err(Error::NoPairs { path: root.to_owned(), layout }) } else { Ok(pairs) }
}

fn sintel(split: Split, root: &Path) -> Result<Vec<Pair>, Error> {
    let root = root.join(split.pick("training", "test"));
    let mut pairs = Vec::new();
    for subset in ["clean", "final"] {
        for scene in names_in(&root.join(subset))? {
            for file in names_in(&root.join(subset).join(&scene))? {
                let Some(number) = number_between("frame_", &file, ".png", 4) else { continue };
                let path = |kind: &str, number: u32, extension: &str| {
                    root.join(kind).join(&scene).join(format!("frame_{number:04}.{extension}"))
                };
                let truth = TruthFiles {
                    flow: existing(path("flow", number, "flo")),
                    occluded: existing(path("occlusions", number, "png")),
                    invalid: existing(path("invalid", number, "png")),
                    ..TruthFiles::default()
                };
                let frames = [number, number + 1].map(|number| path(subset, number, "png"));
                let name = format!("{scene}/frame_{number:04}");
                pairs.push(Pair {
                    subset,
                    scene: scene.clone(),
                    name,
                    source: Source::Files { frames, truth },
                });
            }
        }
    }
    Ok(pairs)
}

fn kitti(split: Split, root: &Path, cameras: &[&str]) -> Result<Vec<Pair>, Error> {
    let root = root.join(split.pick("training", "testing"));
    let mut pairs = Vec::new();
    for camera in cameras {
        for file in names_in(&root.join(camera))? {
            let Some(number) = number_between("", &file, "_10.png", 6) else { continue };
            let beside = |kind: &str| existing(root.join(kind).join(&file));
            let truth = TruthFiles {
                flow: beside("flow_occ"),
                unoccluded_flow: beside("flow_noc"),
                objects: beside("obj_map"),
                ..TruthFiles::default()
            };
            let frames = [10, 11].map(|time| root.join(camera).join(format!("{number:06}_{time}.png")));
            pairs.push(Pair {
                subset: split.pick("training", "test"),
                scene: format!("{number:06}"),
                name: format!("{number:06}_10"),
                source: Source::Files { frames, truth },
            });
        }
    }
    Ok(pairs)
}

fn middlebury(split: Split, root: &Path) -> Result<Vec<Pair>, Error> {
    let data = root.join(split.pick("other-data", "eval-data"));
    let pair = |name: String| {
        let flow = existing(root.join("other-gt-flow").join(&name).join("flow10.flo"));
        let frames = ["frame10.png", "frame11.png"].map(|file| data.join(&name).join(file));
        let source = Source::Files { frames, truth: TruthFiles { flow, ..TruthFiles::default() } };
        Pair { subset: split.pick("training", "test"), scene: name.clone(), name, source }
    };
    Ok(names_in(&data)?.into_iter().map(pair).collect())
}

fn existing(path: PathBuf) -> Option<PathBuf> {
    path.is_file().then_some(path)
}

fn number_between(prefix: &str, name: &str, suffix: &str, digits: usize) -> Option<u32> {
    let number = name.strip_prefix(prefix)?.strip_suffix(suffix)?;
    (number.len() == digits && number.bytes().all(|byte| byte.is_ascii_digit()))
        .then(|| number.parse().ok())?
}

/// A missing folder is empty, as in a partial download; an unreadable one is an error.
fn names_in(folder: &Path) -> Result<Vec<String>, Error> {
    let names = fs::read_dir(folder).and_then(|entries| {
        entries
            .filter_map(|entry| entry.map(|entry| entry.file_name().into_string().ok()).transpose())
            .collect()
    });
    match names {
        Err(cause) if matches!(cause.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory) => {
            Ok(Vec::new())
        }
        names => names.map_err(|cause| Error::Io { path: folder.to_owned(), cause }),
    }
}
