//! The camera, its travel, and the large surfaces around it. A floor lies one unit below it.

use std::f64::consts::FRAC_PI_2;

use super::outline::Outline;
use super::paint::{Paint, Palette};
use super::setting::Setting;
use super::sheet::{Bend, Look, Sheet};
use super::space::{Path, Pose, Vector};
use crate::noise::Dice;

const SKY: f64 = 400.0;

pub(super) struct Stage {
    pub setting: &'static Setting,
    pub size: [f64; 2],
    pub palette: Palette,
    /// A usual speed of what moves by itself, in pixels.
    pub pace: f64,
    pub has_floor: bool,
    /// The scenery does not bend.
    pub is_rigid: bool,
    /// The world as the camera sees it.
    pub world: Path,
    /// Things stand between these depths.
    pub depths: [f64; 2],
    pub sheets: Vec<Sheet>,
    focal: f64,
    centre: [f64; 2],
}

impl Stage {
    pub fn new(dice: &mut Dice, setting: &'static Setting, size: [usize; 2]) -> Self {
        let (size, is_street) = (size.map(|side| side as f64), setting.is_street);
        let (focal, pace) = (dice.between(400.0, 850.0), dice.log_between(setting.pace[0], setting.pace[1]));
        let has_floor = is_street || dice.chance(0.4);
        let centre = [dice.between(-0.15, 1.15) * size[0], dice.between(0.0, 0.55) * size[1]];
        let nearest = focal / (size[1] - centre[1]).max(100.0);
        let farthest = if is_street { 40.0 } else { nearest * dice.log_between(1.5, 10.0) };
        let own_pace = setting.camera_pace * pace;
        let mut turn = |reach: f64| [0.5, 1.0, 0.7].map(|share| dice.within(share * reach / focal));
        let (shake, pan) = (turn(5.0), turn(own_pace));
        let travel = if is_street {
            let ahead = nearest * dice.between(0.02, 0.24) * if dice.chance(0.9) { -1.0 } else { 1.0 };
            let steer = if dice.chance(0.25) { dice.within(0.04) } else { 0.0 };
            Pose::new([dice.within(0.02), dice.within(0.01), ahead], [shake[0], shake[1] + steer, shake[2]])
        } else {
            let step = [1.0, 0.5, 2.5].map(|share| dice.within(share * own_pace * nearest / focal));
            Pose::new(if dice.chance(setting.camera_travels) { step } else { [0.0; 3] }, pan)
        };
        let (start, stands) = (Pose::at([0.0; 3]), dice.chance(setting.camera_stands));
        let mut stage = Self {
            setting,
            size,
            palette: Palette::new(dice, setting),
            pace,
            has_floor,
            is_rigid: setting.is_rigid || stands && dice.chance(0.8),
            world: Path([start, if stands { start } else { travel }]),
            depths: [0.8 * nearest, farthest],
            sheets: Vec::new(),
            focal,
            centre,
        };
        stage.build_surroundings(dice);
        stage
    }

    /// The width of a pixel at a depth.
    pub fn pixel(&self, depth: f64) -> f64 {
        depth / self.focal
    }

    /// About how many pixels the camera's travel moves what stands at a depth.
    pub fn parallax(&self, depth: f64) -> f64 {
        let [x, y, z] = self.world.0[1].origin;
        (x.hypot(y) + 0.4 * z.abs()) / self.pixel(depth)
    }

    /// The greatest depth at which a row of the picture is still above the floor.
    pub fn headroom(&self, y: f64) -> f64 {
        if self.has_floor { self.focal / (y - self.centre[1]).max(1.0) } else { SKY }
    }

    pub fn point(&self, [x, y]: [f64; 2], depth: f64) -> Vector {
        [(x - self.centre[0]) * self.pixel(depth), (y - self.centre[1]) * self.pixel(depth), depth]
    }

    /// Adds a sheet in the x-y plane of a path that is given as the camera sees it.
    pub fn add(&mut self, look: Look, path: Path) {
        let project =
            |[x, y, z]: Vector| [self.focal * x + self.centre[0] * z, self.focal * y + self.centre[1] * z, z];
        let columns = path.0.map(|pose| [pose.axes[0], pose.axes[1], pose.origin].map(project));
        self.sheets.push(Sheet::new(look, columns));
    }

    fn build_surroundings(&mut self, dice: &mut Dice) {
        let ([near, far], is_street) = (self.depths, self.setting.is_street);
        let (endless, middle) = (Outline::plain([1e5; 2]), self.size.map(|side| side / 2.0));
        self.add_plane(dice, endless, Pose::at([0.0, 0.0, SKY]), SKY);
        if !is_street && dice.chance(0.85) {
            let slant = [dice.within(0.7), dice.within(0.9), dice.within(0.3)];
            self.add_plane(dice, endless, Pose::new(self.point(middle, far), slant), far);
        }
        if self.has_floor {
            let level = [FRAC_PI_2, 0.0, dice.within(if is_street { 0.04 } else { 0.3 })];
            self.add_plane(dice, endless, Pose::new([0.0, 1.0, near], level), 3.0 * near);
        }
        for side in [-1.0, 1.0] {
            if dice.chance(if is_street { 0.7 } else { 0.2 }) {
                let half = [dice.between(0.3, 1.0) * far, dice.log_between(0.7, 8.0)];
                let ragged = dice.chance(0.4).then(|| [0.15, dice.between(0.7, 3.0) as f32]);
                let facing = [0.0, FRAC_PI_2 + dice.within(0.15), 0.0];
                let pose = Pose::new([side * dice.log_between(1.5, 7.0), 1.0, near], facing);
                self.add_plane(dice, Outline { ragged, ..Outline::plain(half) }, pose, 5.0 * near);
            }
        }
    }

    /// Its texture is sharpest at `depth`. Some have a relief, which a bend stands in for.
    fn add_plane(&mut self, dice: &mut Dice, outline: Outline, pose: Pose, depth: f64) {
        let is_floor = pose.axes[2][1].abs() > 0.9;
        let length = dice.log_between(if is_floor { 80.0 } else { 25.0 }, 300.0);
        let bend = Bend::new(dice, 0.25 * self.parallax(depth) + 0.08 * self.pace + 0.2, length);
        let bend =
            (depth < SKY && !self.is_rigid && dice.chance(if is_floor { 0.4 } else { 0.7 })).then_some(bend);
        let mut paint = Paint::new(dice, &self.palette, self.pixel(depth));
        if dice.chance(self.setting.dapples[usize::from(!is_floor)]) {
            paint = paint.dappled(dice, self.pixel(depth), 2.0 * self.pace);
        }
        self.add(Look { bend, ..Look::new(outline, paint) }, self.world.hold(pose));
    }
}
