//! Columns of coordinates in text, as programs, editors and spreadsheets write them.

mod cells;
mod header;
mod line;
mod numbers;

use pgmflow_core::limits::MAX_MATCHES;

use crate::error::{Error, ErrorKind, Result};
use cells::{split, without_comment};
use header::{Header, is_title};
use line::on_line;
use numbers::DecimalMarks;
pub(crate) use numbers::to_number;

/// The most lines of words above a table.
const MAX_TITLES: usize = 20;

/// Reads the columns with these names, or without such a header the first `N`. Each row comes with what
/// `note` makes of the comment at its end.
pub(crate) fn parse<const N: usize, T>(
    text: &str,
    names: [&str; N],
    note: fn(&str) -> T,
) -> Result<Vec<([f32; N], T)>> {
    let Some(Start { line: start, width, headers }) = find_start(text, names)? else { return Ok(Vec::new()) };
    check_length(text, start)?;
    // A header in the open outranks a comment, and one near the rows a far one.
    let ranked = [false, true]
        .into_iter()
        .flat_map(|is_comment| headers.iter().rev().filter(move |header| header.is_comment == is_comment));
    let picked = ranked.clone().find_map(|header| header.columns(names, width).transpose()).transpose()?;
    let rows = read_rows(text, start, picked.unwrap_or(std::array::from_fn(|column| column)), names, note)?;

    // R and pandas write row numbers with no name above them, which shifts every column.
    let unnamed = |header: &&Header| {
        !header.is_comment
            && header.cells.len() >= N
            && header.cells.len() + usize::from(picked.is_some()) <= width
    };
    let counts = rows.len() > 1 && rows.windows(2).all(|pair| pair[1].0[0] == pair[0].0[0] + 1.0);
    match ranked.clone().find(unnamed) {
        Some(header) if counts && width > N => Err(header.numbered_rows(&names)),
        _ => Ok(rows),
    }
}

/// Counts before anything is parsed, so that a list past the limit is refused at once.
fn check_length(text: &str, start: usize) -> Result<()> {
    let is_row = |line: &&[u8]| line.trim_ascii_start().first().is_some_and(u8::is_ascii_digit);
    let lines = text.as_bytes().split(|&byte| byte == b'\n').skip(start - 1);
    if text.len() > MAX_MATCHES && lines.filter(is_row).nth(MAX_MATCHES).is_some() {
        return Err(too_long());
    }
    Ok(())
}

/// The first row, and what stands above it.
struct Start<'a> {
    line: usize,
    width: usize,
    headers: Vec<Header<'a>>,
}

fn find_start<'a, const N: usize>(text: &'a str, names: [&str; N]) -> Result<Option<Start<'a>>> {
    let (mut headers, mut last_comment) = (Vec::new(), None);
    for (line, text) in (1..).zip(text.lines()) {
        let (data, comment) = without_comment(text);
        let mut header = Header { line, cells: Vec::new(), is_comment: comment.is_some() };
        split(comment.unwrap_or(data), N, &mut header.cells);
        if header.cells.iter().all(|cell| cell.is_empty()) {
            continue;
        }
        let is_named = headers.iter().any(|header: &Header| header.named_columns(names).is_some());
        if header.is_comment {
            last_comment = Some(header);
        } else if headers.len() < MAX_TITLES
            && (header.named_columns(names).is_some() || is_title(&header.cells, N, is_named))
        {
            headers.push(header);
        } else {
            headers.extend(last_comment);
            return Ok(Some(Start { line, width: header.cells.len(), headers }));
        }
    }
    match headers.first() {
        Some(first) if headers.iter().all(|header| header.named_columns(names).is_none()) => {
            Err(not_a_number(first.line, first.cells[0]))
        }
        _ => Ok(None),
    }
}

fn read_rows<const N: usize, T>(
    text: &str,
    start: usize,
    columns: [usize; N],
    names: [&str; N],
    note: fn(&str) -> T,
) -> Result<Vec<([f32; N], T)>> {
    let (mut rows, mut cells, mut marks) = (Vec::new(), Vec::new(), DecimalMarks::default());
    // The most cells in a row, and the fewest in one that has a run of tabs, with its line.
    let (mut widest, mut narrowest_tabbed) = (0, (usize::MAX, 0));
    for (number, line) in (1..).zip(text.lines()).skip(start - 1) {
        let (line, comment) = line.split_at(without_comment(line).0.len());
        split(line, N, &mut cells);
        if cells.iter().all(|cell| cell.is_empty()) {
            continue;
        }
        // Runs of tabs may align columns, but in a row that comes out short they hide an empty cell.
        widest = widest.max(cells.len());
        if line.trim_end().contains("\t\t") {
            narrowest_tabbed = narrowest_tabbed.min((cells.len(), number));
        }
        if narrowest_tabbed.0 < widest {
            return Err(on_line(narrowest_tabbed.1, "a cell is empty"));
        }
        if rows.len() == MAX_MATCHES {
            return Err(too_long());
        }
        let mut row = [0.0; N];
        for ((value, column), name) in row.iter_mut().zip(columns).zip(names) {
            let cell = cells.get(column).filter(|cell| !cell.is_empty()).ok_or_else(|| {
                on_line(number, format!("{name} is missing; expected the {N} numbers {}", names.join(" ")))
            })?;
            *value = to_number(cell).ok_or_else(|| not_a_number(number, cell))?;
            marks.note(number, cell);
        }
        rows.push((row, note(comment)));
    }
    marks.check()?;
    Ok(rows)
}

fn too_long() -> Error {
    Error::new(ErrorKind::TooLarge, format!("is past the limit of {MAX_MATCHES} rows"))
}

fn not_a_number(line: usize, cell: &str) -> Error {
    let start: String = cell.chars().take(40).collect();
    on_line(line, format!("`{}` is not a number", start.escape_debug()))
}
