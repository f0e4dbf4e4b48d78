//! The plain bars around a letterboxed or padded picture. Any motion fits them, but they have none.

use pgmflow_core::{FlowField, View};

/// Compression leaves a bar's pixels within this many grey levels of its colour.
const TOLERANCE: u8 = 4;

/// About so many pixels of a line are looked at.
const SAMPLES: usize = 64;

/// The rows or the columns of both frames, counted from one side.
#[derive(Clone, Copy)]
struct Side<'a> {
    frames: [View<'a, u8>; 2],
    is_column: bool,
    from_end: bool,
}

impl Side<'_> {
    /// The number of lines, and their length.
    fn size(&self) -> (usize, usize) {
        let (width, height) = self.frames[0].size();
        if self.is_column { (width, height) } else { (height, width) }
    }

    fn pixel(&self, frame: usize, line: usize, along: usize) -> &[u8] {
        let line = if self.from_end { self.size().0 - 1 - line } else { line };
        let (x, y) = if self.is_column { (line, along) } else { (along, line) };
        self.frames[frame].pixel(x, y)
    }

    /// The share of a line's pixels for which `holds` is true, given whether each frame has the bar's colour.
    fn share(&self, line: usize, holds: impl Fn([bool; 2], usize) -> bool) -> f32 {
        let places = (0..self.size().1).step_by(self.size().1 / SAMPLES + 1);
        let is_plain = |frame, along| are_alike(self.pixel(frame, line, along), self.pixel(0, 0, 0));
        places.clone().filter(|&along| holds([0, 1].map(|frame| is_plain(frame, along)), along)).count()
            as f32
            / places.len() as f32
    }

    /// How many lines are plain but for captions that stand still, and whether the picture starts all at once.
    fn measure(&self) -> (usize, bool) {
        let is_bar = |&line: &usize| {
            let stands = |plain, along| {
                plain == [true; 2] || are_alike(self.pixel(0, line, along), self.pixel(1, line, along))
            };
            self.share(line, |plain, _| plain == [true; 2]) >= 0.5 && self.share(line, stands) == 1.0
        };
        let depth = (0..self.size().0 / 2).take_while(is_bar).count();
        (depth, self.share((depth + 1).min(self.size().0 - 1), |plain, _| plain == [false; 2]) > 0.8)
    }
}

fn are_alike(a: &[u8], b: &[u8]) -> bool {
    a.iter().zip(b).all(|(a, b)| a.abs_diff(*b) <= TOLERANCE)
}

/// Sets the flow of any bars to zero. A white sky is none: its outline is not straight, and it has no twin.
pub(crate) fn hold_still(frames: [View<'_, u8>; 2], flow: &mut FlowField) {
    let (width, height) = flow.size();
    if width.min(height) < SAMPLES {
        return;
    }
    let [[top, bottom], [left, right]] = [false, true].map(|is_column| {
        let sides = [false, true].map(|from_end| Side { frames, is_column, from_end }.measure());
        let are_twins = sides[0].0.abs_diff(sides[1].0) <= 2;
        sides.map(|(depth, is_straight)| if depth >= 2 && (is_straight || are_twins) { depth } else { 0 })
    });
    for y in 0..height {
        let row = flow.row_mut(y);
        row[..if y < top || y >= height - bottom { width } else { left }].fill([0.0; 2]);
        row[width - right..].fill([0.0; 2]);
    }
}
