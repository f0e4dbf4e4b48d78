use std::{
    cmp::Ordering,
    ffi::OsString,
    path::{Path, PathBuf},
};

/// A frame's name without its extension. The digits of `frame.0001` are not one.
pub fn stem(frame: &Path) -> OsString {
    let is_number = |end: &[u8]| end.strip_prefix(b"-").unwrap_or(end).iter().all(u8::is_ascii_digit);
    let numbered = frame.extension().is_some_and(|end| is_number(end.as_encoded_bytes()));
    if numbered { frame.file_name() } else { frame.file_stem() }.unwrap_or_default().to_owned()
}

/// A picture, and its name cut into numbers and the text around them.
#[derive(Clone, Debug)]
pub struct Name {
    pub path: PathBuf,
    pub numbers: Vec<Number>,
    /// The text after the last number.
    pub end: String,
}

#[derive(Clone, Debug, Default)]
pub struct Number {
    /// The text since the number before.
    pub label: String,
    /// `-` or `+`, once it is known not to be part of the label.
    pub sign: Option<char>,
    pub digits: String,
    /// The digits after a point, if there are any.
    pub fraction: String,
}

impl Number {
    pub fn value(&self) -> f64 {
        let size: f64 = format!("{}.{}0", self.digits, self.fraction).parse().unwrap_or(0.0);
        // Adding zero makes -0 and 0 one value.
        0.0 + if self.sign == Some('-') { -size } else { size }
    }

    /// Equal for equal values, however long they are and however they are padded.
    pub fn key(&self) -> (bool, &str, &str) {
        (self.sign == Some('-'), self.digits.trim_start_matches('0'), &self.fraction)
    }

    pub fn compare(&self, other: &Self) -> Ordering {
        let ((is_negative, a, a_fraction), (other_is_negative, b, b_fraction)) = (self.key(), other.key());
        let by_size = (a.len(), a, a_fraction).cmp(&(b.len(), b, b_fraction));
        other_is_negative.cmp(&is_negative).then(if is_negative { by_size.reverse() } else { by_size })
    }
}

impl Name {
    pub fn new(path: PathBuf) -> Self {
        let stem = stem(&path).to_string_lossy().into_owned();
        let (mut numbers, mut rest) = (Vec::<Number>::new(), stem.as_str());
        while let Some(start) = rest.find(|letter: char| letter.is_ascii_digit()) {
            let (label, tail) = rest.split_at(start);
            let digits;
            (digits, rest) =
                tail.split_at(tail.find(|letter: char| !letter.is_ascii_digit()).unwrap_or(tail.len()));
            match numbers.last_mut() {
                Some(number) if label == "." && number.fraction.is_empty() => {
                    number.fraction = digits.to_owned()
                }
                _ => numbers.push(Number {
                    label: label.to_owned(),
                    digits: digits.to_owned(),
                    ..Number::default()
                }),
            }
        }
        Self { path, numbers, end: rest.to_owned() }
    }

    /// The name without its numbers.
    pub fn shape(&self) -> String {
        self.texts().collect::<Vec<_>>().join("#").to_lowercase()
    }

    pub fn prefix(&self) -> String {
        self.texts().next().unwrap_or_default().to_lowercase()
    }

    /// Before each number, and after the last.
    pub fn texts(&self) -> impl Iterator<Item = &str> {
        self.numbers.iter().map(|number| number.label.as_str()).chain([self.end.as_str()])
    }

    /// Text by its letters in either case, and numbers by their values.
    pub fn compare(&self, other: &Self) -> Ordering {
        fn letters(text: &str) -> impl Iterator<Item = char> {
            text.chars().flat_map(char::to_lowercase)
        }
        let steps = self.texts().zip(other.texts()).enumerate().map(|(at, (a, b))| {
            letters(a).cmp(letters(b)).then_with(|| match (self.numbers.get(at), other.numbers.get(at)) {
                (Some(a), Some(b)) => a.compare(b),
                (a, b) => a.is_some().cmp(&b.is_some()),
            })
        });
        steps.into_iter().find(|order| order.is_ne()).unwrap_or(Ordering::Equal)
    }

    pub fn file_name(&self) -> String {
        self.path.file_name().unwrap_or_default().to_string_lossy().into_owned()
    }
}

/// The places, among the numbers that all these names have, whose values are not all the same.
pub fn varying<'a>(names: &'a [&'a Name]) -> impl Iterator<Item = usize> {
    let common = names.iter().map(|name| name.numbers.len()).min().unwrap_or(0);
    (0..common).filter(|&at| names.iter().any(|name| name.numbers[at].key() != names[0].numbers[at].key()))
}
