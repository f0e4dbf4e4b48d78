//! Which columns hold the coordinates, by the lines above the first row.

use super::{line::on_line, numbers::to_number};
use crate::error::{Error, Result};

/// A line of words above the table. It may be prose, so it counts only as far as it fits the rows.
pub struct Header<'a> {
    pub line: usize,
    pub cells: Vec<&'a str>,
    pub is_comment: bool,
}

/// Words above the table, as against a row of numbers with a slip in it.
pub fn is_title(cells: &[&str], wanted: usize, is_under_names: bool) -> bool {
    let numbers = cells.iter().take(wanted).filter(|cell| to_number(cell).is_some()).count();
    let starts_with_digit = cells[0].starts_with(|letter: char| letter.is_ascii_digit() || letter == '#');
    let is_prose =
        !starts_with_digit && to_number(cells[0]).is_none() && (numbers + 1 < wanted || numbers == 0);
    // pandas names columns 0, 1, 2, and leaves a gap above its row numbers.
    is_prose || (!is_under_names && cells.len() > wanted && is_row_label(cells[0]) && cells[1] == "0")
}

fn is_row_label(cell: &str) -> bool {
    ["", "id", "index", "no", "Unnamed: 0"].iter().any(|label| cell.eq_ignore_ascii_case(label))
}

/// 0 for a name such as `x`, `src_x`, `xa` or `X2 (px)`, and 1 for the like with `y`.
fn axis(cell: &str) -> Option<usize> {
    let words = cell.split(|letter: char| !letter.is_alphabetic()).map(str::to_ascii_lowercase);
    let words: Vec<_> = words.filter(|word| !word.is_empty()).collect();
    ['x', 'y']
        .into_iter()
        .position(|axis| words.iter().any(|word| word.starts_with(axis) && word.len() <= 2 && word != "xy"))
}

impl Header<'_> {
    /// The columns that have exactly these names, whatever their case and punctuation.
    pub fn named_columns<const N: usize>(&self, names: [&str; N]) -> Option<[usize; N]> {
        let is_named = |cell: &str, name: &str| {
            cell.chars()
                .filter(char::is_ascii_alphanumeric)
                .map(|letter| letter.to_ascii_lowercase())
                .eq(name.chars())
        };
        let mut columns = [0; N];
        for (column, name) in columns.iter_mut().zip(names) {
            *column = self.cells.iter().position(|cell| is_named(cell, name))?;
        }
        Some(columns)
    }

    /// The columns of `names`, which alternate between x and y, in rows of `width` cells. `None` if this
    /// line says nothing of them.
    pub fn columns<const N: usize>(&self, names: [&str; N], width: usize) -> Result<Option<[usize; N]>> {
        let (first, named) = (self.cells[0], self.named_columns(names));
        // In `# columns: x1 y1 x2 y2`, the first word is no column.
        let starts_with_column = !self.is_comment || axis(first).is_some();
        if named.is_some() && starts_with_column {
            return Ok(named);
        }
        if self.cells.len() != width || !(starts_with_column || is_row_label(first)) {
            return Ok(None);
        }
        let of_axis = |wanted| (0..width).filter(move |&column| axis(self.cells[column]) == Some(wanted));
        let axes = [0, 1].map(|wanted| of_axis(wanted).collect::<Vec<_>>());
        let in_turn = axes.iter().all(|columns| columns.len() >= N / 2);
        match named {
            Some(_) => Ok(named),
            None if in_turn => Ok(Some(std::array::from_fn(|index| axes[index % 2][index / 2]))),
            None if axes.iter().all(|columns| !columns.is_empty()) => Err(on_line(
                self.line,
                format!(
                    "the header names one point, but a row needs two; name the columns {}",
                    names.join(", ")
                ),
            )),
            None if width > N && is_row_label(first) => Err(self.numbered_rows(&names)),
            None => Ok(None),
        }
    }

    pub fn numbered_rows(&self, names: &[&str]) -> Error {
        let cause = "the first column seems to number the rows; remove it, or name it and then";
        on_line(self.line, format!("{cause} {}", names.join(", ")))
    }
}
