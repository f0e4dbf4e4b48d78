//! The things that stand and move on a stage.

use std::f64::consts::{FRAC_PI_2, PI};

use super::outline::{Holes, Outline};
use super::overlay::{bonnet, caption};
use super::paint::Paint;
use super::setting::Thing;
use super::sheet::{Bend, Look, Sheet};
use super::space::{Path, Pose, sum};
use super::stage::Stage;
use crate::noise::Dice;

/// Where one thing is, and what its parts share.
struct Spot {
    path: Path,
    depth: f64,
    /// The width of a pixel there.
    pixel: f64,
    /// Half its size.
    radius: f64,
    /// In pixels; zero if it is part of the scenery.
    speed: f64,
    paint: Paint,
    bend: Option<Bend>,
}

impl Spot {
    /// `radii` bound its size, in pixels of a frame 512 wide.
    fn new(stage: &Stage, dice: &mut Dice, radii: [f64; 2], liveliness: f64) -> Self {
        let setting = stage.setting;
        let at = stage.size.map(|side| dice.between(-0.05, 1.05) * side);
        let depth = dice.log_between(stage.depths[0], stage.depths[1]);
        let stands = stage.has_floor && dice.chance(setting.thing_stands);
        let depth = if stands { depth } else { depth.min(dice.between(0.6, 0.9) * stage.headroom(at[1])) };
        let (pixel, size) =
            (stage.pixel(depth), dice.log_between(radii[0], radii[1]) * stage.size[0] / 512.0);
        let mut place = stage.point(at, depth);
        let mut radius = size * pixel;
        if setting.is_street {
            radius = radius.min(dice.between(0.5, 1.2));
        }
        if stands {
            place[1] = 1.0 - 0.6 * radius;
        }
        let haste = dice.log_between(setting.haste[0], setting.haste[1]);
        let speed = if dice.chance(liveliness) { stage.pace * haste } else { 0.0 };
        let upright = if stands { 0.03 } else { 1.0 };
        let angles = [0.5 * upright, 0.7, PI * upright].map(|reach| dice.within(reach));
        let step = [1.0, 0.7 * upright, 2.0].map(|share| dice.within(share * speed * pixel));
        let spin = (speed / size * dice.log_between(0.05, 0.7)).min(0.3);
        let turn = [upright, 1.0, upright].map(|share| dice.within(share * spin));
        let path = Path([Pose::new(place, angles), Pose::new(sum(place, step), sum(angles, turn))]);
        let length = size * dice.log_between(0.7, 3.0);
        let bend = Bend::new(dice, 0.35 * speed + 0.2 * stage.parallax(depth) + 0.03 * stage.pace, length);
        let bend = ((speed > 0.0 || !stage.is_rigid) && dice.chance(setting.thing_bends)).then_some(bend);
        let paint = Paint::new(dice, &stage.palette, pixel);
        Self { path: stage.world.carry(path), depth, pixel, radius, speed, paint, bend }
    }

    fn look(&self, outline: Outline) -> Look {
        Look { bend: self.bend, ..Look::new(outline, self.paint) }
    }

    fn blob(&self, dice: &mut Dice) -> Outline {
        let short = self.radius * dice.between(0.35, 1.0);
        let length = self.radius * dice.log_between(0.15, 1.5);
        let height = (length * dice.between(0.03, 0.18)).min(0.25 * short);
        Outline {
            ragged: dice.chance(0.7).then_some([height as f32, length as f32]),
            phase: dice.within(128.0) as f32,
            ..Outline::plain([self.radius, short]).rounded(dice.between(0.0, 1.0).sqrt())
        }
    }
}

pub(super) fn dress(mut stage: Stage, dice: &mut Dice) -> Vec<Sheet> {
    let setting = stage.setting;
    let liveliness = dice.between(setting.liveliness[0], setting.liveliness[1]);
    for _ in 0..dice.log_between(setting.things[0], setting.things[1]) as usize {
        let (thing, radii) = setting.any_role(dice);
        let spot = Spot::new(&stage, dice, radii, liveliness);
        if spot.speed > 0.0 && dice.chance(setting.thing_casts_shadow) {
            shadow(&mut stage, dice, &spot);
        }
        let add = match thing {
            Thing::Card => card,
            Thing::Crate => crate_of_faces,
            Thing::Figure => figure,
            Thing::Panel => panel,
            Thing::Pole => pole,
            Thing::Screen => screen,
            Thing::Veil => veil,
        };
        add(&mut stage, dice, spot);
    }
    if dice.chance(setting.smoke) {
        for _ in 0..2 {
            let spot = Spot::new(&stage, dice, [120.0, 300.0], 0.0);
            veil(&mut stage, dice, spot);
        }
    }
    if dice.chance(0.04) {
        bonnet(&mut stage, dice);
    }
    if dice.chance(0.1) {
        caption(&mut stage, dice);
    }
    stage.sheets
}

fn card(stage: &mut Stage, dice: &mut Dice, spot: Spot) {
    let rim = if dice.chance(0.5) { spot.radius * dice.between(0.05, 0.5) } else { 0.0 };
    stage.add(Look { rim: rim as f32, ..spot.look(spot.blob(dice)) }, spot.path);
}

/// A door, a screen or a sheet of paper, with or without a frame.
fn panel(stage: &mut Stage, dice: &mut Dice, mut spot: Spot) {
    let (half, border) = ([spot.radius, spot.radius * dice.between(0.5, 1.0)], dice.between(0.03, 0.2));
    spot.bend = None;
    if dice.chance(0.5) {
        let frame = spot.look(Outline::plain(half.map(|half| half + border * spot.radius)));
        stage.add(frame, spot.path.hold(Pose::at([0.0, 0.0, 0.002 * spot.radius])));
    }
    let paint = Paint::new(dice, &stage.palette, spot.pixel).faded(0.0);
    stage.add(Look { paint, ..spot.look(Outline::plain(half)) }, spot.path);
}

/// A box, as of a car or a house. Some faces have a panel of another paint.
fn crate_of_faces(stage: &mut Stage, dice: &mut Dice, mut spot: Spot) {
    if dice.chance(0.3) {
        let slide = 0.3 * (stage.parallax(spot.depth) + spot.speed) + 0.5;
        spot.paint = spot.paint.glossy(dice, spot.pixel, slide);
    }
    let [x, y, z] = [dice.between(0.5, 1.0), 0.6, dice.between(0.5, 2.0)].map(|share| share * spot.radius);
    let mut faces = vec![([0.0, 0.0, -z], [0.0; 3], [x, y])];
    for side in [-1.0, 1.0] {
        faces.push(([side * x, 0.0, 0.0], [0.0, -side * FRAC_PI_2, 0.0], [z, y]));
        faces.push(([0.0, side * y, 0.0], [side * FRAC_PI_2, 0.0, 0.0], [x, z]));
    }
    for (place, angles, half) in faces {
        let path = spot.path.hold(Pose::new(place, angles));
        // The faces overlap, so that no seam shows what is behind.
        let outline = Outline::plain(half.map(|half| half + 0.7 * spot.pixel));
        stage.add(Look { paint: spot.paint.shaded(dice.between(0.6, 1.3)), ..spot.look(outline) }, path);
        if dice.chance(0.5) {
            let panel = Outline::plain(half.map(|half| half * dice.between(0.2, 0.7))).rounded(0.3);
            let place =
                Pose::at([dice.within(0.3 * half[0]), dice.within(0.3 * half[1]), -0.002 * spot.radius]);
            let paint = Paint::new(dice, &stage.palette, spot.pixel);
            stage.add(Look { paint, ..spot.look(panel) }, path.hold(place));
        }
    }
}

/// A body with limbs of two or three jointed parts. Some have a band around them, or end in a tuft.
fn figure(stage: &mut Stage, dice: &mut Dice, spot: Spot) {
    let body = Outline::plain([0.35 * spot.radius, 0.6 * spot.radius]).rounded(0.9);
    stage.add(Look { rim: body.rounding / 2.0, ..spot.look(body) }, spot.path);
    let swing = stage.setting.agility * (spot.speed * spot.pixel / spot.radius).min(0.35);
    for _ in 0..2 + dice.bits() % 4 {
        let root = [0.25, 0.5, 0.1].map(|reach| dice.within(reach * spot.radius));
        let mut joint = spot.path.hold(Pose::new(root, [0.0, 0.0, dice.within(PI)]));
        let mut width = spot.radius * dice.log_between(0.04, 0.22);
        let paint = if dice.chance(0.5) { spot.paint } else { Paint::new(dice, &stage.palette, spot.pixel) };
        for _ in 0..2 + dice.bits() % 2 {
            let (length, angle) = (spot.radius * dice.between(0.2, 0.45), dice.within(0.9));
            let angles = [angle, angle + dice.within(swing)];
            joint = joint
                .carry(Path(angles.map(|angle| Pose::new([0.0, 0.0, -0.01 * width], [0.0, 0.0, angle]))));
            let middle = Pose::at([length, 0.0, 0.0]);
            let limb = spot.look(Outline::plain([length + width, width]).rounded(1.0));
            stage.add(Look { paint, rim: 0.7 * width as f32, ..limb }, joint.hold(middle));
            if dice.chance(0.2) {
                let band = spot.look(Outline::plain([length * dice.between(0.1, 0.5), width]));
                let place = Pose::at([length * dice.between(0.5, 1.5), 0.0, -0.005 * width]);
                let paint = Paint::new(dice, &stage.palette, spot.pixel);
                stage.add(Look { paint, ..band }, joint.hold(place));
            }
            (joint, width) = (joint.hold(middle).hold(middle), 0.8 * width);
        }
        if dice.chance(0.15) {
            let tuft = Spot { path: joint, radius: spot.radius * dice.between(0.15, 0.35), paint, ..spot };
            screen(stage, dice, tuft);
        }
    }
}

fn pole(stage: &mut Stage, dice: &mut Dice, spot: Spot) {
    let half = [spot.pixel * dice.log_between(0.8, 12.0), spot.radius * dice.between(0.7, 2.0)];
    stage.add(spot.look(Outline::plain(half)), spot.path);
}

/// Foliage or a fence.
fn screen(stage: &mut Stage, dice: &mut Dice, spot: Spot) {
    let size = (spot.pixel * dice.log_between(12.0, 60.0)) as f32;
    let holes = if dice.chance(0.7) {
        Holes::Gaps { size, level: dice.between(-0.6, 1.0) as f32 }
    } else {
        let periods = [size, size * dice.log_between(1.0, 6.0) as f32];
        Holes::Bars { periods, half_width: size * dice.between(0.05, 0.2) as f32 }
    };
    stage.add(spot.look(Outline { holes, ..spot.blob(dice) }), spot.path);
}

/// Smoke or a shadow, which drifts.
fn veil(stage: &mut Stage, dice: &mut Dice, spot: Spot) {
    let paint = spot.paint.shaded(if dice.chance(0.5) { 0.1 } else { 1.5 });
    let veil = [dice.between(0.1, 0.5), spot.radius * dice.log_between(0.03, 0.7)].map(|value| value as f32);
    let drift = [1.0, 1.0, 0.0].map(|share| dice.within(share * stage.pace * spot.pixel));
    let path = spot.path.carry(Path([Pose::at([0.0; 3]), Pose::at(drift)]));
    stage.add(Look { paint, veil: Some(veil), ..spot.look(spot.blob(dice)) }, path);
}

/// Goes along with its thing, over a surface that does not.
fn shadow(stage: &mut Stage, dice: &mut Dice, spot: &Spot) {
    let [deepest, sharpest] = stage.setting.hardest_shadow;
    let veil = [dice.between(0.15, deepest), spot.radius * dice.log_between(sharpest, 0.7)]
        .map(|value| value as f32);
    let aside = [dice.within(1.2), dice.between(-0.5, 1.2), 0.3].map(|share| share * spot.radius);
    let look = Look { paint: spot.paint.shaded(0.03), veil: Some(veil), ..spot.look(spot.blob(dice)) };
    stage.add(look, Path::still(Pose::at(aside)).carry(spot.path));
}
