//! Which of a folder's pictures form its clip, and in what order, by their names alone.

mod gaps;
mod name;
mod numbering;
mod pairs;
mod pattern;
mod series;
mod strays;
#[cfg(test)]
mod tests;

use std::path::PathBuf;

pub use name::stem;
pub use pattern::Pattern;

use self::{name::Name, series::Verdict};

#[derive(Clone, Copy, PartialEq)]
pub enum Wanted {
    /// One series, or an error.
    Clip,
    /// Any series there are, one among the other.
    Everything,
    /// Each first frame followed by its second.
    Pairs,
}

#[derive(Debug, Default, PartialEq)]
pub struct Arrangement {
    pub frames: Vec<PathBuf>,
    /// Pictures whose names do not fit those of the frames, such as `cover.jpg`.
    pub ignored: Vec<PathBuf>,
    /// What the names leave open.
    pub doubts: Vec<String>,
    /// The indices of frames after which the numbers skip some.
    pub gaps: Vec<usize>,
}

/// Fails, in words that follow the folder's name, if the pictures are several series.
pub fn arrange(mut paths: Vec<PathBuf>, wanted: Wanted) -> Result<Arrangement, String> {
    // Sorted plainly first, so that ties such as `01` and `1` do not depend on the file system.
    paths.sort();
    let mut names: Vec<_> = paths.into_iter().map(Name::new).collect();
    let mut doubts = Vec::from_iter(numbering::read_signs(&mut names));
    if wanted == Wanted::Pairs
        && let Some([frames, ignored]) = pairs::of_two_series(&names)?
    {
        return Ok(Arrangement { frames, ignored, doubts, gaps: Vec::new() });
    }
    let (mut frames, strays) = strays::split(names);
    doubts.extend(numbering::sort(&mut frames));
    match series::judge(&frames, false) {
        Verdict::One => {}
        Verdict::Several(all) if wanted != Wanted::Everything => return Err(series::refusal(&all)),
        Verdict::Several(all) | Verdict::Perhaps(all) => doubts.push(series::doubt(&all)),
    }
    let gaps = gaps::find(&frames);
    let paths = |names: Vec<Name>| names.into_iter().map(|name| name.path).collect::<Vec<_>>();
    let (mut frames, mut ignored) = (paths(frames), paths(strays));
    if wanted == Wanted::Pairs && frames.len() % 2 == 1 {
        ignored.extend(frames.pop());
    }
    Ok(Arrangement { frames, ignored, doubts, gaps })
}
