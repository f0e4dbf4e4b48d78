//! Which of a folder's pictures form its clip, and in what order, by their names.

use std::{
    collections::{HashMap, HashSet},
    path::PathBuf,
};

use crate::folder::name;

/// A picture, and its name cut into runs of digits and the text around them.
struct Picture {
    path: PathBuf,
    /// Text at the even places, digits at the odd ones.
    runs: Vec<String>,
}

impl Picture {
    fn new(path: PathBuf) -> Self {
        let mut runs = vec![String::new()];
        for letter in name(&path).to_string_lossy().chars() {
            if letter.is_ascii_digit() != runs.len().is_multiple_of(2) {
                runs.push(String::new());
            }
            runs.last_mut().expect("there is always a run").push(letter);
        }
        Self { path, runs }
    }

    /// The name without its numbers.
    fn pattern(&self) -> String {
        let marked = self.runs.iter().enumerate().map(|(at, run)| if at % 2 == 0 { run } else { "#" });
        marked.collect::<String>().replace("#.#", "#").to_lowercase()
    }

    fn prefix(&self) -> String {
        self.runs[0].to_lowercase()
    }

    /// The places of the digits after a decimal point, if they are that.
    fn fractions(&self) -> impl Iterator<Item = usize> {
        (3..self.runs.len()).step_by(2).filter(|&at| self.runs[at - 1] == ".")
    }
}

/// The frames in order, and the other pictures.
pub fn frames_among(mut paths: Vec<PathBuf>) -> (Vec<PathBuf>, Vec<PathBuf>) {
    // Sorted plainly first, so that ties such as `01` and `1` do not depend on the file system.
    paths.sort();
    let (mut frames, strays) = without_strays(paths.into_iter().map(Picture::new).collect());
    align_fractions(&mut frames);
    let mut frames: Vec<_> = frames.into_iter().map(|frame| (frame.runs.concat(), frame.path)).collect();
    frames.sort_by(|a, b| alphanumeric_sort::compare_str(&a.0, &b.0));
    (frames.into_iter().map(|(_, path)| path).collect(), strays.into_iter().map(|stray| stray.path).collect())
}

/// Among numbered pictures, one with no number is a stray. Where most names have one pattern, so is a name
/// that begins otherwise, or that only adds to the number of a frame, as `3 (copy)` does.
fn without_strays(pictures: Vec<Picture>) -> (Vec<Picture>, Vec<Picture>) {
    let numbered: Vec<_> = pictures.iter().filter(|picture| picture.runs.len() > 1).collect();
    if numbered.len() < 2 {
        return (pictures, Vec::new());
    }
    let mut by_pattern = HashMap::<_, Vec<_>>::new();
    numbered.iter().for_each(|&picture| by_pattern.entry(picture.pattern()).or_default().push(picture));
    let usual = by_pattern.into_iter().find(|(_, alike)| 2 * alike.len() > numbered.len());
    let usual = usual.map(|(pattern, alike)| {
        (
            pattern,
            alike[0].prefix(),
            alike.iter().map(|picture| picture.runs[1].clone()).collect::<HashSet<_>>(),
        )
    });
    pictures.into_iter().partition(|picture| {
        picture.runs.len() > 1
            && usual.as_ref().is_none_or(|(pattern, prefix, numbers)| {
                picture.pattern() == *pattern
                    || (picture.prefix() == *prefix && !numbers.contains(&picture.runs[1]))
            })
    })
}

/// Gives decimal fractions one length, so that `0.05` sorts before `0.1`. Printed fractions of varying
/// length end in no zero, so names such as `1.9` and `1.10` are two counters, and stay as they are.
fn align_fractions(frames: &mut [Picture]) {
    let fractions = || frames.iter().flat_map(|frame| frame.fractions().map(|at| &frame.runs[at]));
    if fractions().any(|digits| digits.len() > 1 && digits.ends_with('0')) {
        return;
    }
    let longest = fractions().map(String::len).max().unwrap_or(0);
    for frame in frames {
        for at in frame.fractions().collect::<Vec<_>>() {
            frame.runs[at] = format!("{:0<longest$}", frame.runs[at]);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[track_caller]
    fn assert_clip(frames: &[&str], strays: &[&str]) {
        let paths =
            |names: &[&str]| Vec::from_iter(names.iter().map(|name| PathBuf::from(format!("{name}.png"))));
        let all = [paths(strays), paths(frames)].concat().into_iter().rev().collect();
        assert_eq!(frames_among(all), (paths(frames), paths(strays)));
    }

    #[test]
    fn times_and_counters_sort_by_value() {
        assert_clip(&["t0", "t0.05", "t0.1", "t0.15", "t0.2", "t1", "t1.5", "t10.25"], &[]);
        assert_clip(&["shot1.2", "shot1.9", "shot1.10", "shot1.11", "shot2.1"], &[]);
        assert_clip(&["1305031102.175304", "1305031102.211210", "1305031103.011215"], &[]);
    }

    #[test]
    fn copies_and_other_pictures_are_strays() {
        assert_clip(&["1", "2", "3", "4", "12"], &["3 (copy)", "Screenshot 2024-01-01", "cover", "thumb_1"]);
    }

    #[test]
    fn names_that_differ_within_one_clip_are_all_frames() {
        assert_clip(&["1_I", "2_B", "3_B", "4_B", "5_P"], &[]);
        assert_clip(&["a1", "a2", "b1", "b2"], &[]);
        assert_clip(&["after", "before"], &[]);
    }
}
