use std::path::Path;

use pgmflow_core::Match;

use crate::{
    atomic::write_with,
    error::{Error, Result, about},
    table,
    text::read_text,
};

/// Reads a match list: one `x1 y1 x2 y2` a line, as DeepMatching and CPM write them.
///
/// Spaces, tabs, commas, semicolons or bars may separate the columns, and further ones are ignored.
/// Comments and a header are skipped; a header that names the coordinates picks the columns. Points that
/// are not finite are kept: [`Match::is_inside`] tells which are of use.
pub fn read_matches(path: impl AsRef<Path>) -> Result<Vec<Match>> {
    let rows = about(path.as_ref(), |path| table::parse(&read_text(path)?, ["x1", "y1", "x2", "y2"]))?;
    Ok(rows.into_iter().map(|[x1, y1, x2, y2]| Match::new([x1, y1], [x2, y2])).collect())
}

/// Reads points, one `x y` a line, by the rules of [`read_matches`].
pub fn read_points(path: impl AsRef<Path>) -> Result<Vec<[f32; 2]>> {
    about(path.as_ref(), |path| table::parse(&read_text(path)?, ["x", "y"]))
}

/// Writes one `x1 y1 x2 y2` a line, with the digits that read back exactly; with commas if the name ends
/// in `.csv`. [Weights](Match::weight) are not kept.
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
        for pair in matches {
            let ([x1, y1], [x2, y2]) = (pair.first(), pair.second());
            writeln!(out, "{x1}{gap}{y1}{gap}{x2}{gap}{y2}")?;
        }
        Ok(())
    })
}
