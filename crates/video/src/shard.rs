use std::{fmt, ops::Range, str::FromStr};

use crate::Error;

/// One of several equal, consecutive parts of a clip. The default is the whole.
///
/// Written `I/N`. Parts count from 1, and `0/N` is the same as `N/N`, so a job array may count
/// from either 0 or 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shard {
    number: usize,
    count: usize,
}

impl Shard {
    /// Part `number` of `count`.
    pub fn new(number: usize, count: usize) -> Result<Self, Error> {
        if count == 0 || number > count {
            return Err(Error::settings(format!("there is no shard {number} of {count}")));
        }
        Ok(Self { number: if number == 0 { count } else { number }, count })
    }

    /// This shard's share of `0..pairs`.
    pub(crate) fn share(self, pairs: usize) -> Range<usize> {
        let border = |number: usize| (pairs as u128 * number as u128 / self.count as u128) as usize;
        border(self.number - 1)..border(self.number)
    }

    pub(crate) fn is_last(self) -> bool {
        self.number == self.count
    }
}

impl Default for Shard {
    fn default() -> Self {
        Self { number: 1, count: 1 }
    }
}

impl fmt::Display for Shard {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.number, self.count)
    }
}

impl FromStr for Shard {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        match text.split_once('/').map(|(number, count)| (number.parse(), count.parse())) {
            Some((Ok(number), Ok(count))) => Self::new(number, count),
            _ => Err(Error::settings(format!("`{text}` is not a shard such as 2/8"))),
        }
    }
}
