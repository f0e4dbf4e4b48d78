//! How the numbers in names are to be read. One name cannot tell, but all of a folder's often can.

use std::collections::HashMap;

use super::name::{Name, Number};

/// What stands before the numbers that follow one and the same text.
#[derive(Default)]
struct Signs {
    zero: bool,
    minus_zero: bool,
    others: bool,
}

impl Signs {
    /// Whether the dash after this `text` is a minus. In `frame-1` it only parts the number from the word.
    fn has_minus(&self, text: &str, place: usize) -> bool {
        let is_parted = text.ends_with(['.', '_', '=']) || (place == 0 && text.is_empty());
        self.zero != self.minus_zero && self.others || is_parted && !self.minus_zero
    }
}

/// Finds the dashes that are signs. Returns a doubt if only negative numbers speak for that.
pub fn read_signs(names: &mut [Name]) -> Option<String> {
    let unsigned = |number: &Number| number.label.strip_suffix(['-', '+']).map(str::to_owned);
    let mut signs = HashMap::<(usize, String), Signs>::new();
    for (place, number) in names.iter().flat_map(|name| name.numbers.iter().enumerate()) {
        let is_zero = number.value() == 0.0;
        if let Some(text) = unsigned(number).filter(|_| number.label.ends_with('-')) {
            signs.entry((place, text)).or_default().minus_zero |= is_zero;
        }
        let bare = signs.entry((place, number.label.strip_suffix('+').unwrap_or(&number.label).to_owned()));
        let bare = bare.or_default();
        (bare.zero, bare.others) = (bare.zero || is_zero, true);
    }
    let mut doubt = None;
    for name in names {
        for (place, number) in name.numbers.iter_mut().enumerate() {
            let Some(text) = unsigned(number) else { continue };
            let Some(signs) = signs.get(&(place, text.clone())) else { continue };
            if signs.has_minus(&text, place) {
                number.sign = number.label.pop();
                doubt = doubt.or((!signs.others).then(|| name.path.clone()));
            }
        }
    }
    doubt.map(|path| {
        format!("the dash in {} was read as a minus, so larger numbers come first", path.display())
    })
}

/// Puts the frames in order. Returns a doubt if another reading of their numbers gives another order.
///
/// The digits after a point may be a decimal fraction (`0.25`, `0.5`), or a count of their own that is
/// not padded (`1.9`, `1.10`, or seconds and nanoseconds). The reading that gives even steps is taken.
pub fn sort(frames: &mut Vec<Name>) -> Option<String> {
    let all = frames.iter().flat_map(|frame| &frame.numbers);
    let fractions: Vec<_> =
        all.clone().map(|number| &number.fraction).filter(|digits| !digits.is_empty()).collect();
    let longest = fractions.iter().map(|digits| digits.len()).max().unwrap_or(0);
    let decimal = padded(frames, |digits| digits.to_owned() + &"0".repeat(longest - digits.len()));
    let is_padded = |digits: &&String| digits.len() > 1 && digits.starts_with('0');
    if fractions.iter().all(|digits| digits.len() == longest) || fractions.iter().any(is_padded) {
        *frames = decimal;
        return None;
    }
    let counted = padded(frames, |digits| "0".repeat(longest - digits.len()) + digits);
    let (is_counted, is_sure) = match (has_even_steps(&counted), has_even_steps(&decimal)) {
        (counted, decimal) if counted != decimal => (counted, true),
        // Printed fractions end in no zero, and a clock's seconds as a float have no nine digits after them.
        _ => {
            let is_nanoseconds = longest == 9 && all.clone().all(|number| number.digits.len() == 10);
            let ends_in_zero = fractions.iter().any(|digits| digits.len() > 1 && digits.ends_with('0'));
            (is_nanoseconds || ends_in_zero, false)
        }
    };
    let (taken, other) = if is_counted { (counted, decimal) } else { (decimal, counted) };
    let difference = taken.iter().zip(&other).find(|(a, b)| a.path != b.path).filter(|_| !is_sure);
    let doubt = difference.map(|(first, later)| {
        format!(
            "the digits after the point may be a fraction or a count, and the steps do not tell: {} was put \
             before {}; pad the numbers with zeros if that order is wrong",
            first.file_name(),
            later.file_name()
        )
    });
    *frames = taken;
    doubt
}

/// The frames in order, once `pad` has given all fractions one length.
fn padded(frames: &[Name], pad: impl Fn(&str) -> String) -> Vec<Name> {
    let mut frames = frames.to_vec();
    for number in frames.iter_mut().flat_map(|frame| &mut frame.numbers) {
        number.fraction = pad(&number.fraction);
    }
    frames.sort_by(Name::compare);
    frames
}

/// Whether four steps in five are within a quarter of the middle one. A few frames may be missing.
fn has_even_steps(frames: &[Name]) -> bool {
    let step = |pair: &[Name]| {
        let mut numbers = pair[0].numbers.iter().zip(&pair[1].numbers);
        numbers.find(|(a, b)| a.key() != b.key()).map_or(0.0, |(a, b)| b.value() - a.value())
    };
    let mut steps: Vec<_> = frames.windows(2).map(step).collect();
    steps.sort_by(f64::total_cmp);
    let Some(&usual) = steps.get(steps.len() / 2) else { return true };
    5 * steps.iter().filter(|&&step| (step - usual).abs() <= usual / 4.0).count() >= 4 * steps.len()
}
