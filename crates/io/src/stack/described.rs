//! The axes that ImageJ and `tifffile` state in a TIFF's description.

use super::axes::Axis;

/// Lines of `key=value`.
pub fn imagej(description: &str) -> Option<Vec<(Axis, usize)>> {
    description.starts_with("ImageJ=").then_some(())?;
    let number = |key: &str| {
        let value = description.lines().find_map(|line| line.strip_prefix(key)?.strip_prefix('='));
        value.and_then(|value| value.trim().parse().ok()).unwrap_or(1_usize).max(1)
    };
    let [channels, slices, frames] = ["channels", "slices", "frames"].map(number);
    Some(match (channels, frames) {
        // An ordinary stack, whose every picture ImageJ calls a slice.
        (1, 1) => vec![(Axis::Time, slices.max(number("images")))],
        _ => vec![(Axis::Channel, channels), (Axis::Slice, slices), (Axis::Time, frames)],
    })
}

/// JSON with the array's `shape`, and perhaps a letter for each of its `axes`. `page` is the number of
/// samples in one page.
pub fn tifffile(description: &str, page: usize) -> Option<Vec<(Axis, usize)>> {
    // A JSON crate here would change how `==` is inferred in every program that uses this one.
    let value = |key: &str, [open, close]: [char; 2]| {
        let rest = description.strip_prefix('{')?.split_once(&format!("\"{key}\":"))?.1;
        Some(rest.trim_start().strip_prefix(open)?.split_once(close)?.0)
    };
    let lengths = value("shape", ['[', ']'])?.split(',').map(|length| length.trim().parse().ok());
    let mut shape: Vec<usize> = lengths.collect::<Option<_>>()?;
    let mut samples = 1_usize;
    while samples < page {
        samples = samples.checked_mul(shape.pop()?)?;
    }
    (samples == page && !shape.contains(&0)).then_some(())?;
    let letters = value("axes", ['"'; 2]).unwrap_or_default().to_ascii_uppercase();
    let named = |index: usize| match letters.as_bytes().get(index) {
        Some(b'T') => Some(Axis::Time),
        Some(b'Z') => Some(Axis::Slice),
        Some(b'C') => Some(Axis::Channel),
        _ => None,
    };
    let long: Vec<_> = shape.into_iter().enumerate().filter(|&(_, length)| length > 1).collect();
    // Axes without a name get the free ones in ImageJ's order, which is TZCYX.
    let usual = if long.len() < 3 {
        [Axis::Time, Axis::Channel, Axis::Slice]
    } else {
        [Axis::Time, Axis::Slice, Axis::Channel]
    };
    let mut free =
        usual.into_iter().filter(|&axis| long.iter().all(|&(index, _)| named(index) != Some(axis)));
    let mut axes = Vec::new();
    for &(index, length) in &long {
        // Further axes run on in the last one, so that the user still has to choose.
        match named(index).filter(|axis| axes.iter().all(|(other, _)| other != axis)).or_else(|| free.next())
        {
            Some(axis) => axes.push((axis, length)),
            None => {
                let (_, last) = axes.last_mut()?;
                *last = last.checked_mul(length)?;
            }
        }
    }
    axes.reverse();
    Some(axes)
}
