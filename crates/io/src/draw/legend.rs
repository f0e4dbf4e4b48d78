use pgmflow_core::{Plane, View};

use super::{blend::blend, color::color, text::write_text};

/// The panel, in units that grow with the picture.
const PANEL_WIDTH: usize = 88;
const PANEL_HEIGHT: usize = 104;
const RADIUS: usize = 36;

/// An RGB copy of `picture` with a panel at its right, which shows the colour wheel and the `scale`
/// that its rim stands for. The panel hides nothing; a low picture is extended to its height.
pub fn add_legend(picture: View<u8>, scale: f32) -> Plane<u8> {
    let unit = (picture.height() / 320).max(1);
    let height = picture.height().max(PANEL_HEIGHT * unit);
    let mut out = Plane::new(picture.width() + PANEL_WIDTH * unit, height, 3);
    out.as_mut_slice().fill(255);
    for (y, row) in picture.rows().enumerate() {
        for (to, from) in
            out.row_mut(y).as_chunks_mut().0.iter_mut().zip(row.chunks_exact(picture.channels()))
        {
            *to = *from.first_chunk().unwrap_or(&[from[0]; 3]);
        }
    }

    let (centre_x, centre_y) = (picture.width() + PANEL_WIDTH / 2 * unit, PANEL_WIDTH / 2 * unit);
    let radius = RADIUS * unit;
    for y in centre_y - radius..=centre_y + radius {
        for x in centre_x - radius..=centre_x + radius {
            let vector = [x as f32 - centre_x as f32, y as f32 - centre_y as f32];
            let distance = vector[0].hypot(vector[1]);
            let coverage = (radius as f32 + 0.5 - distance).clamp(0.0, 1.0);
            blend(&mut out, x, y, color(vector, radius as f32 + 1.0), coverage);
        }
    }

    let label = match scale {
        ..0.1 | 1e5.. => format!("{scale:.1e} px"),
        ..10.0 => format!("{scale:.2} px"),
        ..100.0 => format!("{scale:.1} px"),
        _ => format!("{scale:.0} px"),
    };
    let left = centre_x.saturating_sub(4 * unit * label.len());
    write_text(&mut out, &label, [left, PANEL_WIDTH * unit], unit);
    out
}
