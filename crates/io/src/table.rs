//! Columns of coordinates in text, as programs, editors and spreadsheets write them.

use pgmflow_core::limits::MAX_MATCHES;

use crate::error::{Error, ErrorKind, Result};

/// Cells past this many are never looked at, so that a huge line costs no memory.
const MAX_COLUMNS: usize = 256;

/// The most lines of words above a table.
const MAX_TITLES: usize = 20;

/// Reads the columns with these names, or without such a header the first `N`.
pub(crate) fn parse<const N: usize>(text: &str, names: [&str; N]) -> Result<Vec<[f32; N]>> {
    let mut columns = std::array::from_fn(|column| column);
    let mut marks = DecimalMarks::default();
    let (mut rows, mut cells) = (Vec::new(), Vec::new());
    let (mut titles, mut first_title, mut usual_width) = (0, None, 0);
    let mut header = None;
    for (number, line) in (1..).zip(text.lines()) {
        let line = without_comment(line);
        split(line, N, &mut cells);
        if cells.iter().all(|cell| cell.is_empty()) {
            continue;
        }
        if rows.is_empty() {
            if let Some(named) = named_columns(&cells, names) {
                (columns, first_title, header) = (named, None, Some((number, cells.len())));
                continue;
            }
            if header.is_none()
                && cells.len() > N
                && is_row_label(cells[0])
                && (cells[1] == "0" || to_number(cells[1]).is_none())
                && !cells[1].is_empty()
            {
                return Err(numbered_rows(number, &names));
            }
            if is_title(&cells, N) && titles < MAX_TITLES {
                titles += 1;
                first_title.get_or_insert((number, cells[0]));
                continue;
            }
            usual_width = cells.len();
        }
        // Runs of tabs may align columns, but in a row that comes out short they hide an empty cell.
        if cells.len() < usual_width && line.trim_end().contains("\t\t") {
            return Err(on_line(number, "a cell is empty"));
        }
        if rows.len() == MAX_MATCHES {
            return Err(Error::new(ErrorKind::TooLarge, format!("is past the limit of {MAX_MATCHES} rows")));
        }
        let mut row = [0.0; N];
        for ((value, column), name) in row.iter_mut().zip(columns).zip(names) {
            let cell = cells.get(column).filter(|cell| !cell.is_empty()).ok_or_else(|| {
                on_line(number, format!("{name} is missing; expected the {N} numbers {}", names.join(" ")))
            })?;
            *value = to_number(cell).ok_or_else(|| not_a_number(number, cell))?;
            marks.note(number, cell);
        }
        rows.push(row);
    }
    marks.check()?;
    // R writes row numbers with no name above them, which shifts every column.
    let counts_from = |start: usize| (start..).zip(&rows).all(|(count, row)| row[0] == count as f32);
    if let Some((number, width)) = header
        && width + 1 == usual_width
        && rows.len() > 1
        && (counts_from(0) || counts_from(1))
    {
        return Err(numbered_rows(number, &names));
    }
    match first_title {
        Some((number, cell)) if rows.is_empty() => Err(not_a_number(number, cell)),
        _ => Ok(rows),
    }
}

fn on_line(number: usize, cause: impl std::fmt::Display) -> Error {
    Error::invalid(format!("line {number}: {cause}"))
}

fn numbered_rows(line: usize, names: &[&str]) -> Error {
    let cause = "the first column seems to number the rows; remove it, or name it and then";
    on_line(line, format!("{cause} {}", names.join(", ")))
}

fn not_a_number(line: usize, cell: &str) -> Error {
    let start: String = cell.chars().take(40).collect();
    on_line(line, format!("`{}` is not a number", start.escape_debug()))
}

fn without_comment(line: &str) -> &str {
    let start = line.trim_start().trim_start_matches('"');
    // A spreadsheet's failed cell is a fault to report.
    if ["#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NUM!", "#NAME?"].iter().any(|error| start.starts_with(error))
    {
        return line;
    }
    if start.starts_with(['#', '%']) || start.starts_with("//") {
        return "";
    }
    line.split_once('#').map_or(line, |(data, _)| data)
}

/// Tries the separators in turn, until one gives `wanted` cells with one value in each. A comma comes
/// late because it may be a decimal mark.
fn split<'a>(line: &'a str, wanted: usize, cells: &mut Vec<&'a str>) {
    let is_one_value = |cell: &&str| {
        let decimal_comma = |(whole, fraction): (&str, &str)| {
            !whole.is_empty()
                && !fraction.is_empty()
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

fn named_columns<const N: usize>(cells: &[&str], names: [&str; N]) -> Option<[usize; N]> {
    let is_named = |cell: &str, name: &str| {
        cell.chars()
            .filter(char::is_ascii_alphanumeric)
            .map(|letter| letter.to_ascii_lowercase())
            .eq(name.chars())
    };
    let mut columns = [0; N];
    for (column, name) in columns.iter_mut().zip(names) {
        *column = cells.iter().position(|cell| is_named(cell, name))?;
    }
    Some(columns)
}

/// Words above the table, as against a row of numbers with a slip in it.
fn is_title(cells: &[&str], wanted: usize) -> bool {
    let numbers = cells.iter().take(wanted).filter(|cell| to_number(cell).is_some()).count();
    let starts_with_digit = cells[0].starts_with(|letter: char| letter.is_ascii_digit() || letter == '#');
    !starts_with_digit && to_number(cells[0]).is_none() && (numbers + 1 < wanted || numbers == 0)
}

fn is_row_label(cell: &str) -> bool {
    ["", "id", "index", "no"].iter().any(|label| cell.eq_ignore_ascii_case(label))
}

fn to_number(cell: &str) -> Option<f32> {
    cell.parse().or_else(|_| cell.replace(',', ".").replace('\u{2212}', "-").parse()).ok()
}

/// `1,024` is a little over one in Berlin and over a thousand in Boston: the rest of the file must tell.
#[derive(Default)]
struct DecimalMarks<'a> {
    sure_comma: bool,
    doubtful_comma: Option<(usize, &'a str)>,
    doubtful_point: Option<(usize, &'a str)>,
}

impl<'a> DecimalMarks<'a> {
    fn note(&mut self, line: usize, cell: &'a str) {
        let Some((whole, fraction)) = cell.split_once([',', '.']) else { return };
        // No coordinate has more than two digits of thousands.
        let may_group = matches!(whole.as_bytes(), [b'1'..=b'9'] | [b'1'..=b'9', _]) && fraction.len() == 3;
        match (cell.contains(','), may_group) {
            (true, false) => self.sure_comma = true,
            (true, true) => _ = self.doubtful_comma.get_or_insert((line, cell)),
            (false, true) => _ = self.doubtful_point.get_or_insert((line, cell)),
            (false, false) => {}
        }
    }

    fn check(&self) -> Result<()> {
        match if self.sure_comma { self.doubtful_point } else { self.doubtful_comma } {
            Some((line, cell)) => Err(on_line(
                line,
                format!("`{cell}` may have a decimal mark or a thousands separator; save numbers as 1234.5"),
            )),
            None => Ok(()),
        }
    }
}
