use std::{fmt::Display, ops::RangeInclusive};

use crate::{LayoutError, ParameterError, View};

/// NaN is in no range.
pub fn check_range<T: PartialOrd + Display>(
    name: &'static str,
    value: T,
    range: RangeInclusive<T>,
) -> Result<(), ParameterError> {
    check_rule(
        name,
        &value,
        range.contains(&value),
        format_args!("from {} to {}", range.start(), range.end()),
    )
}

pub fn check_rule(
    name: &'static str,
    value: impl Display,
    holds: bool,
    allowed: impl Display,
) -> Result<(), ParameterError> {
    if holds {
        Ok(())
    } else {
        Err(ParameterError { name, value: value.to_string(), allowed: allowed.to_string() })
    }
}

pub fn check_same_size(first: (usize, usize), second: (usize, usize)) -> Result<(), LayoutError> {
    if first == second { Ok(()) } else { Err(LayoutError::SizeMismatch { first, second }) }
}

pub fn check_same_channels(first: usize, second: usize) -> Result<(), LayoutError> {
    if first == second {
        Ok(())
    } else {
        Err(LayoutError::Channels { found: second, expected: "the first frame's" })
    }
}

pub fn check_grey_or_rgb(image: View<'_, u8>) -> Result<(), LayoutError> {
    match image.channels() {
        1 | 3 => Ok(()),
        found => Err(LayoutError::Channels { found, expected: "1 or 3" }),
    }
}

pub fn check_single_channel<T: Copy>(view: View<'_, T>) -> Result<(), LayoutError> {
    match view.channels() {
        1 => Ok(()),
        found => Err(LayoutError::Channels { found, expected: "1" }),
    }
}
