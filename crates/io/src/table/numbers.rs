use super::line::on_line;
use crate::error::Result;

pub fn to_number(cell: &str) -> Option<f32> {
    cell.parse().or_else(|_| cell.replace(',', ".").replace('\u{2212}', "-").parse()).ok()
}

/// `1,024` is a little over one in Berlin and over a thousand in Boston: the rest of the file must tell.
#[derive(Default)]
pub struct DecimalMarks<'a> {
    sure_comma: bool,
    doubtful_comma: Option<(usize, &'a str)>,
    doubtful_point: Option<(usize, &'a str)>,
}

impl<'a> DecimalMarks<'a> {
    pub fn note(&mut self, line: usize, cell: &'a str) {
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

    pub fn check(&self) -> Result<()> {
        match if self.sure_comma { self.doubtful_point } else { self.doubtful_comma } {
            Some((line, cell)) => Err(on_line(
                line,
                format!("`{cell}` may have a decimal mark or a thousands separator; save numbers as 1234.5"),
            )),
            None => Ok(()),
        }
    }
}
