//! The values of two HTTP headers (RFC 9110, sections 10.2.3 and 14.4).

use std::time::{Duration, SystemTime};

/// A number of seconds, or a date.
pub fn retry_after(value: &str) -> Option<Duration> {
    let until = || httpdate::parse_http_date(value).ok()?.duration_since(SystemTime::now()).ok();
    value.parse().ok().map(Duration::from_secs).or_else(until)
}

/// The first byte and the whole length in `bytes 5-9/10`, `bytes 5-9/*` or `bytes */10`.
pub fn content_range(value: &str) -> Option<(Option<u64>, Option<u64>)> {
    let (unit, rest) = value.split_once(' ')?;
    let (range, total) = rest.split_once('/').filter(|_| unit.eq_ignore_ascii_case("bytes"))?;
    Some((range.split_once('-').and_then(|(start, _)| start.parse().ok()), total.parse().ok()))
}
