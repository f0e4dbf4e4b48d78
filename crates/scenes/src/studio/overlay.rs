//! Things that travel with the camera.

use super::outline::{Holes, Outline};
use super::paint::Paint;
use super::sheet::Look;
use super::space::{Path, Pose};
use super::stage::Stage;
use crate::noise::Dice;

const DEPTH: f64 = 0.2;

pub(super) fn bonnet(stage: &mut Stage, dice: &mut Dice) {
    let ([width, height], pixel) = (stage.size, stage.pixel(DEPTH));
    let half = [width * dice.between(0.2, 0.7), dice.between(8.0, 40.0)].map(|half| half * pixel);
    let look = Look::new(Outline::plain(half), Paint::new(dice, &stage.palette, pixel));
    let place = stage.point([width / 2.0, height * dice.between(0.8, 1.0)], DEPTH);
    stage.add(look, Path::still(Pose::at(place)));
}

/// Lines of light strokes, some with a dark border. A few scroll.
pub(super) fn caption(stage: &mut Stage, dice: &mut Dice) {
    let (size, pixel) = (dice.log_between(8.0, 28.0), stage.pixel(DEPTH));
    let (stroke, has_border) = (size * dice.between(0.06, 0.12), dice.chance(0.5));
    let paint = Paint::new(dice, &stage.palette, pixel).faded(0.0);
    let speed = if dice.chance(0.2) { dice.within(8.0) } else { 0.0 };
    let scroll = if dice.chance(0.5) { [speed, 0.0] } else { [0.0, speed] };
    let [x, top] = stage.size.map(|side| side * dice.between(0.1, 0.9));
    for line in 0..1 + dice.bits() % 3 {
        let (length, phase) = (stage.size[0] * dice.between(0.08, 0.4), dice.within(128.0) as f32);
        let y = top + 1.5 * size * line as f64;
        for (shade, border, depth) in [(2.5, 0.0, DEPTH), (0.1, 0.6 * stroke, 1.001 * DEPTH)] {
            if border > 0.0 && !has_border {
                continue;
            }
            let [period, half_width] = [1.5 * size, stroke + border].map(|length| (length * pixel) as f32);
            let plain = Outline::plain([length, 0.5 * size].map(|half| (half + border) * pixel));
            let outline = Outline { holes: Holes::Strokes { size: period, half_width }, phase, ..plain };
            let places = [[x, y], [x + scroll[0], y + scroll[1]]].map(|at| Pose::at(stage.point(at, depth)));
            stage.add(Look::new(outline, paint.shaded(shade)), Path(places));
        }
    }
}
