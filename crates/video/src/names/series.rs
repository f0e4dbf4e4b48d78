//! Whether a folder's names are those of one clip, or of several series: two cameras, colour and depth,
//! the first and the second frames of pairs.

use std::collections::{HashMap, HashSet};

use super::{
    name::{Name, varying},
    pattern,
};

/// The most cameras or exposures that a bare number at the end of a name is taken for.
const FEW: usize = 4;

/// Counts at which the frames of a second, or the last digits of a counter, start again.
const WRAPS: [usize; 7] = [24, 25, 30, 50, 60, 100, 1000];

/// Words that say no more of a number than that it counts the frames or the time.
const PLAIN_LABELS: [&str; 12] =
    ["", "f", "t", "s", "m", "ms", "sec", "min", "time", "frame", "img", "image"];

pub type Series<'a> = Vec<&'a Name>;

pub enum Verdict<'a> {
    One,
    /// A counter that starts again, which a clock's does too.
    Perhaps(Vec<Series<'a>>),
    Several(Vec<Series<'a>>),
}

/// `names` are in order. With `seek_pairs`, a later number that has two values always makes two series.
pub fn judge(names: &[Name], seek_pairs: bool) -> Verdict<'_> {
    let names: Vec<_> = names.iter().collect();
    let Some(counter) = varying(&names).next() else { return Verdict::One };
    let mut shapes = group_by(&names, |name| name.shape());
    shapes.retain(|alike| alike.len() > 1);
    match &shapes[..] {
        [] => Verdict::One,
        [alike] => by_numbers(alike, seek_pairs),
        _ if share_one_count(&shapes, &names, counter) => Verdict::One,
        _ => Verdict::Several(shapes),
    }
}

/// In the order of their first names.
fn group_by<'a, K: Eq + std::hash::Hash>(names: &[&'a Name], key: impl Fn(&'a Name) -> K) -> Vec<Series<'a>> {
    let (mut places, mut groups) = (HashMap::new(), Vec::<Series>::new());
    for &name in names {
        let place = *places.entry(key(name)).or_insert(groups.len());
        groups.resize(groups.len().max(place + 1), Vec::new());
        groups[place].push(name);
    }
    groups
}

/// Whether names of several shapes count on together, as `1_I`, `2_B`, `3_P` do.
fn share_one_count(shapes: &[Series], names: &[&Name], counter: usize) -> bool {
    let names: Vec<_> = names.iter().filter(|name| name.numbers.len() > counter).collect();
    let step = |pair: &[&&Name]| pair[1].numbers[counter].value() - pair[0].numbers[counter].value();
    let steps: Vec<_> = names.windows(2).map(step).collect();
    let is_rising = steps.iter().all(|&step| step > 0.0);
    let is_even = steps.iter().all(|&step| (step - steps[0]).abs() <= steps[0] / 100.0);
    let has_one_prefix = shapes.iter().all(|alike| alike[0].prefix() == shapes[0][0].prefix());
    // Two sensors that stamp their own times.
    let take_turns = || names.windows(2).all(|pair| pair[0].shape() != pair[1].shape()) && shapes.len() == 2;
    is_rising && (is_even || has_one_prefix && !take_turns())
}

/// Names of one shape, in which one number may stand still while a later one runs.
fn by_numbers<'a>(names: &[&'a Name], seek_pairs: bool) -> Verdict<'a> {
    let places: Vec<_> = varying(names).collect();
    let &[outer, .., inner] = &places[..] else { return Verdict::One };
    let runs =
        group_by(names, |name| name.numbers[..inner].iter().map(|number| number.key()).collect::<Vec<_>>());
    let mut columns = group_by(names, |name| name.numbers[inner].key());
    columns.sort_by(|a, b| a[0].numbers[inner].compare(&b[0].numbers[inner]));
    let start = |run: &Series| run[0].numbers[inner].value();
    if runs.len() == names.len() || columns.len() == names.len() {
        return Verdict::One;
    }
    if seek_pairs && columns.len() == 2 {
        return Verdict::Several(columns);
    }

    let is_named = |place: usize| {
        let label = names[0].numbers[place].label.trim_matches(|letter: char| !letter.is_alphabetic());
        let word = label.rsplit(|letter: char| !letter.is_alphabetic()).next().unwrap_or_default();
        !PLAIN_LABELS.contains(&word.to_lowercase().as_str())
    };
    let is_clock = is_clock(names[0], inner);
    let has_few_columns = columns.len() <= FEW && (columns.len() <= runs.len() || !is_named(outer));
    if is_named(inner) && (columns.len() <= runs.len() || !is_named(outer)) {
        Verdict::Several(columns)
    } else if divides_a_unit(&columns, inner) {
        Verdict::One
    } else if has_few_columns {
        if is_clock { Verdict::Perhaps(columns) } else { Verdict::Several(columns) }
    } else if is_clock || (!is_named(outer) && WRAPS.contains(&columns.len())) {
        Verdict::One
    } else {
        let start_alike = runs.iter().all(|run| start(run) == start(&runs[0]));
        let is_grid = runs.iter().all(|run| run.len() == columns.len());
        let clips = group_by(names, |name| name.numbers[outer].key());
        if start_alike && (is_grid || is_named(outer)) {
            Verdict::Several(clips)
        } else {
            Verdict::Perhaps(clips)
        }
    }
}

/// Whether the numbers before `place` look like a date, a time of day or a count of seconds since 1970.
fn is_clock(name: &Name, place: usize) -> bool {
    let before = &name.numbers[..place];
    let is_stamp = |digits: &str| digits.len() >= 8 && !digits.starts_with('0');
    before.iter().any(|number| is_stamp(&number.digits))
        || before.iter().filter(|number| number.digits.len() == 2).count() >= 2
}

/// Whether the values are even parts of a second or a minute, as `000`, `250`, `500`, `750` are.
fn divides_a_unit(columns: &[Series], place: usize) -> bool {
    let values = || columns.iter().map(|column| column[0].numbers[place].value());
    let fits = |unit: f64| {
        let step = unit / columns.len() as f64;
        step > 1.0 && (0..).zip(values()).all(|(index, value)| (value - f64::from(index) * step).abs() < 1.0)
    };
    [10.0, 60.0, 100.0, 1e3, 1e6, 1e9].into_iter().any(fits)
}

/// A pattern for the files of this series, and of no other in its folder.
fn pattern_of(series: &[&Name]) -> String {
    let (first, places) = (series[0], varying(series).collect::<HashSet<_>>());
    // As it is in the file's name, without the padding that sorting adds.
    let written = Name::new(first.path.clone());
    let mut text = String::new();
    for (place, (number, written)) in first.numbers.iter().zip(&written.numbers).enumerate() {
        let all = || series.iter().map(|name| &name.numbers[place]);
        let fraction =
            if written.fraction.is_empty() { String::new() } else { format!(".{}", written.fraction) };
        text += &if !places.contains(&place) {
            pattern::escape(&written.label) + &written.digits + &fraction
        } else if all().any(|number| number.sign.is_some()) || !fraction.is_empty() {
            pattern::escape(&number.label) + "*[0-9]"
        } else if number.digits.starts_with('0')
            && all().all(|other| other.digits.len() == number.digits.len())
        {
            format!("{}%0{}d", pattern::escape(&number.label), number.digits.len())
        } else {
            pattern::escape(&number.label) + "%d"
        };
    }
    let ending =
        |name: &Name| name.file_name().split_off(super::name::stem(&name.path).to_string_lossy().len());
    let has_one_ending = series.iter().all(|name| ending(name) == ending(first));
    text + &pattern::escape(&first.end)
        + &if has_one_ending { pattern::escape(&ending(first)) } else { ".*".into() }
}

fn list(all: &[Series]) -> String {
    const SHOWN: usize = 4;
    let describe = |series: &Series| format!("{} ({} pictures)", pattern_of(series), series.len());
    let shown: Vec<_> = all.iter().take(SHOWN).map(describe).collect();
    format!("{} series: {}{}", all.len(), shown.join(", "), if all.len() > SHOWN { ", ..." } else { "" })
}

pub fn refusal(all: &[Series]) -> String {
    let example = all[0][0].path.with_file_name(pattern_of(&all[0]));
    let pairs =
        if all.len() == 2 { ", or ask for --pairs from each first picture to its second" } else { "" };
    format!("holds {}; give one as the input, as in \"{}\"{pairs}", list(all), example.display())
}

pub fn doubt(all: &[Series]) -> String {
    format!("the pictures were taken as one clip, but may be {}", list(all))
}
