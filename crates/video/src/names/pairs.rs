//! Two series as pairs: `exp_N_a` with `exp_N_b`, or KITTI's `N_10` with `N_11`.

use std::{collections::HashMap, path::PathBuf};

use super::{
    name::{Name, varying},
    numbering,
    series::{self, Series, Verdict},
};

/// Words for a first frame that the alphabet puts after those for a second.
const FIRST_WORDS: [&str; 8] = ["before", "pre", "prev", "previous", "ref", "reference", "src", "start"];

/// Each first frame followed by its second, and the pictures that have no partner. `None` for one series.
pub fn of_two_series(names: &[Name]) -> Result<Option<[Vec<PathBuf>; 2]>, String> {
    let mut numbered: Vec<_> = names.iter().filter(|name| !name.numbers.is_empty()).cloned().collect();
    // A pair is found by its numbers, so the order of the pairs is of no consequence.
    numbering::sort(&mut numbered);
    let Verdict::Several(mut all) = series::judge(&numbered, true) else { return Ok(None) };
    if all.len() != 2 {
        return Err(series::refusal(&all) + "; pairs need two of them, which a pattern with [ab] can pick");
    }
    all.sort_by_key(|series| !is_first(series));
    let places: Vec<_> = varying(&all[0]).collect();
    let key = |name: &Name| {
        let value = |&place: &usize| name.numbers.get(place).map(|number| format!("{:?}", number.key()));
        places.iter().map(value).collect::<Vec<_>>()
    };
    let mut seconds: HashMap<_, _> = all[1].iter().map(|name| (key(name), &name.path)).collect();
    let pairs =
        all[0].iter().filter_map(|first| Some([first.path.clone(), seconds.remove(&key(first))?.clone()]));
    let frames: Vec<_> = pairs.flatten().collect();
    if frames.is_empty() {
        return Err("holds two series whose pictures share no numbers, so they make no pairs".to_owned());
    }
    let paired: std::collections::HashSet<_> = frames.iter().collect();
    let rest = names.iter().map(|name| &name.path).filter(|path| !paired.contains(path)).cloned().collect();
    Ok(Some([frames, rest]))
}

fn is_first(series: &Series) -> bool {
    series[0].shape().split(|letter: char| !letter.is_alphabetic()).any(|word| FIRST_WORDS.contains(&word))
}
