//! Cutting a line into cells.

use super::numbers::to_number;

/// Cells past this many are never looked at, so that a huge line costs no memory.
const MAX_COLUMNS: usize = 256;

/// A spreadsheet's failed cell is a fault to report, not a comment.
const FAILED_CELLS: [&str; 6] = ["#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NUM!", "#NAME?"];

/// The data of a line, and the text of the comment if the line is nothing else.
pub fn without_comment(line: &str) -> (&str, Option<&str>) {
    let start = line.trim_start().trim_start_matches('"');
    match (start.strip_prefix(['#', '%']).or_else(|| start.strip_prefix("//")), line.find('#')) {
        (_, Some(at)) if FAILED_CELLS.iter().any(|failure| line[at..].starts_with(failure)) => (line, None),
        (Some(comment), _) => ("", Some(comment)),
        (None, at) => (&line[..at.unwrap_or(line.len())], None),
    }
}

/// Tries the separators in turn, until one gives `wanted` cells with one value in each. A comma comes
/// late because it may be a decimal mark.
pub fn split<'a>(line: &'a str, wanted: usize, cells: &mut Vec<&'a str>) {
    let is_one_value = |cell: &&str| {
        let decimal_comma = |(whole, fraction): (&str, &str)| {
            whole.ends_with(|letter: char| letter.is_ascii_digit())
                && fraction.starts_with(|letter: char| letter.is_ascii_digit())
                && !whole.contains('.')
                && !fraction.contains([',', '.'])
        };
        !cell.contains([';', '|']) && cell.split_once(',').is_none_or(decimal_comma)
    };
    let mut best = None;
    for separator in [';', '|', '\t', ' ', ','].into_iter().filter(|&mark| mark == ' ' || line.contains(mark))
    {
        split_at(line, separator, cells);
        // Tabs may be mixed with spaces, or align columns, as well as mark cells.
        let only_spacing = separator == '\t'
            && (line.trim_end().contains("\t\t")
                || cells.iter().take(wanted).any(|cell| is_two_numbers(cell)));
        if cells.len() >= wanted && cells[..wanted].iter().all(is_one_value) && !only_spacing {
            return;
        }
        best = best.max(Some((cells.len(), separator)));
    }
    // The line is faulty. The separator that gives the most cells makes for the best message.
    split_at(line, best.map_or(' ', |(_, separator)| separator), cells);
}

fn is_two_numbers(cell: &str) -> bool {
    cell.split_once(' ').is_some_and(|(first, _)| to_number(first).is_some())
}

/// A space stands for any run of white space.
fn split_at<'a>(line: &'a str, separator: char, cells: &mut Vec<&'a str>) {
    let mut quoted = false;
    let pieces = line.split(|letter: char| {
        quoted ^= letter == '"';
        !quoted && if separator == ' ' { letter.is_whitespace() } else { letter == separator }
    });
    let trim = |cell: &'a str| {
        cell.trim_matches(|letter: char| letter.is_whitespace() || matches!(letter, '"' | '\''))
    };
    cells.clear();
    cells.extend(pieces.filter(|cell| separator != ' ' || !cell.is_empty()).map(trim).take(MAX_COLUMNS));
}
