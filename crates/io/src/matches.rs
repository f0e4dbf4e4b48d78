use std::path::Path;

use pgmflow_core::Match;

use crate::{
    atomic::write_with,
    error::{Error, Result, about},
    table,
    text::read_text,
};

/// A weight is a comment at the end of its row. Other programs skip that, and their scores in a fifth column,
/// which have any scale, are not mistaken for it.
const WEIGHT: &str = "weight=";

/// Reads a match list: one `x1 y1 x2 y2` a line, as DeepMatching and CPM write them.
///
/// Spaces, tabs, commas, semicolons or bars may separate the columns, and further ones are ignored.
/// Comments and a header are skipped; a header that names the coordinates picks the columns. Points that
/// are not finite are kept: [`Match::is_inside`] tells which are of use. A comment such as `# weight=0.5` at the
/// end of a row gives its [weight](Match::weight).
pub fn read_matches(path: impl AsRef<Path>) -> Result<Vec<Match>> {
    let rows =
        about(path.as_ref(), |path| table::parse(&read_text(path)?, ["x1", "y1", "x2", "y2"], weight))?;
    Ok(rows
        .into_iter()
        .map(|([x1, y1, x2, y2], weight)| Match::new([x1, y1], [x2, y2]).with_weight(weight))
        .collect())
}

fn weight(comment: &str) -> f32 {
    // A spreadsheet may have changed the spaces, put the cell in quotes, and added empty ones.
    let text = comment.trim_matches(|letter: char| letter.is_whitespace() || "#\",;|".contains(letter));
    let number = text.strip_prefix(WEIGHT);
    number.and_then(table::to_number).filter(|weight| (0.0..=1.0).contains(weight)).unwrap_or(1.0)
}

/// Reads points, one `x y` a line, by the rules of [`read_matches`].
pub fn read_points(path: impl AsRef<Path>) -> Result<Vec<[f32; 2]>> {
    let rows = about(path.as_ref(), |path| table::parse(&read_text(path)?, ["x", "y"], |_| ()))?;
    Ok(rows.into_iter().map(|(point, ())| point).collect())
}

/// Writes one `x1 y1 x2 y2` a line, with the digits that read back exactly; with commas if the name ends
/// in `.csv`. Unless every [weight](Match::weight) is 1, each row ends in a comment with its own.
pub fn write_matches(path: impl AsRef<Path>, matches: &[Match]) -> Result<()> {
    let extension = path.as_ref().extension().unwrap_or_default().to_string_lossy().to_ascii_lowercase();
    write_with(path.as_ref(), |out| {
        let gap = match extension.as_str() {
            "csv" => ',',
            "npy" | "npz" | "mat" | "json" | "xlsx" => {
                return Err(Error::unsupported("matches are text, so name the file .txt or .csv"));
            }
            _ => ' ',
        };
        let weighted = matches.iter().any(|pair| pair.weight() != 1.0);
        for pair in matches {
            let ([x1, y1], [x2, y2]) = (pair.first(), pair.second());
            write!(out, "{x1}{gap}{y1}{gap}{x2}{gap}{y2}")?;
            if weighted {
                write!(out, "{gap}# {WEIGHT}{}", pair.weight())?;
            }
            writeln!(out)?;
        }
        Ok(())
    })
}
