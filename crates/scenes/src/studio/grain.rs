//! The kinds of texture. Each fills a square that tiles, with lightness and two tints.

use std::f64::consts::TAU;

use crate::noise::{self, Dice, mix};

pub(super) const SIDE: usize = 256;

pub(super) type Texel = [f32; 4];

pub(super) fn any(dice: &mut Dice) -> Vec<Texel> {
    match dice.bits() % 10 {
        0 | 1 => rough(dice),
        2 | 3 => blotches(dice),
        4..=7 => leaves(dice),
        _ => tiles(dice),
    }
}

/// Octaves of noise from 8 cells a side up, each `roughness` times as strong as the last.
pub(super) fn clouds(seed: u64, roughness: f32, octaves: u64) -> Vec<Texel> {
    let mut texels = vec![[0.0; 4]; SIDE * SIDE];
    for octave in 0..octaves {
        let (cells, strength) = (8 << octave, roughness.powi(octave as i32));
        let corners: Vec<Texel> =
            (0..cells * cells).map(|at| noise::lattice(seed ^ noise::hash(octave), at as i64, 0)).collect();
        let between = |at: usize| {
            let (cell, part) = (at * cells / SIDE, (at * cells % SIDE) as f32 / SIDE as f32);
            (cell, (cell + 1) % cells, part * part * (3.0 - 2.0 * part))
        };
        let steps: Vec<_> = (0..SIDE).map(|at| between((at + 37 * octave as usize) % SIDE)).collect();
        for (row, &(top, bottom, down)) in texels.chunks_exact_mut(SIDE).zip(&steps) {
            for (texel, &(left, right, along)) in row.iter_mut().zip(&steps) {
                let line = |y: usize| mix(corners[y * cells + left], corners[y * cells + right], along);
                let value = mix(line(top), line(bottom), down);
                *texel = std::array::from_fn(|c| texel[c] + strength * value[c]);
            }
        }
    }
    texels
}

fn rough(dice: &mut Dice) -> Vec<Texel> {
    clouds(dice.bits(), dice.between(0.5, 1.2) as f32, 6)
}

/// Patches with sharp edges, or cracks.
fn blotches(dice: &mut Dice) -> Vec<Texel> {
    let (sharpness, has_cracks) = (dice.log_between(3.0, 30.0) as f32, dice.chance(0.4));
    let mut texels = clouds(dice.bits(), dice.between(0.35, 0.75) as f32, 6);
    for [light, red, blue, other] in &mut texels {
        let step = (sharpness * if has_cracks { other.abs() } else { *other }).clamp(-1.0, 1.0);
        (*light, *red, *blue) = (step + 0.4 * *light, 0.7 * step + *red, *blue - 0.5 * step);
    }
    texels
}

/// Discs, boxes or blades of all sizes that cover each other, which has the statistics of a photograph.
fn leaves(dice: &mut Dice) -> Vec<Texel> {
    let mut texels = vec![[0.0; 4]; SIDE * SIDE];
    let (smallest, slenderness) = (dice.log_between(1.0, 8.0), dice.log_between(1.0, 14.0));
    let (are_boxes, disorder) =
        (dice.chance(0.5), if dice.chance(0.5) { TAU } else { dice.between(0.0, 0.3) });
    let mut area = dice.log_between(0.1, 3.0) * (SIDE * SIDE) as f64;
    while area > 0.0 {
        let radius = (smallest / dice.between(0.0, 1.0).sqrt()).min(40.0);
        let stretch = dice.between(1.0, slenderness).sqrt();
        let (long, short) = ((radius * stretch).min(60.0), radius / stretch);
        let ((sin, cos), corner) = (dice.within(disorder).sin_cos(), dice.bits());
        let (colour, shading) = (noise::lattice(corner, 0, 0), dice.within(0.4));
        let reach = (long + short + 1.0) as i64;
        for (y, x) in (-reach..=reach).flat_map(|y| (-reach..=reach).map(move |x| (y, x))) {
            let (s, t) = (cos * x as f64 + sin * y as f64, cos * y as f64 - sin * x as f64);
            let depth = if are_boxes {
                (long - s.abs()).min(short - t.abs())
            } else {
                short * (1.0 - ((s / long).powi(2) + (t / short).powi(2)).sqrt())
            };
            if depth > -0.5 {
                let wrap = |at: i64, shift: u32| (at + (corner >> shift) as i64) as usize % SIDE;
                let texel = &mut texels[wrap(y, 20) * SIDE + wrap(x, 40)];
                let lit = [colour[0] + (shading * t / short) as f32, colour[1], colour[2], 0.0];
                *texel = mix(*texel, lit, (depth + 0.5).min(1.0) as f32);
            }
        }
        area -= 3.0 * long * short;
    }
    texels
}

/// Bricks, checkers or stripes, from all alike to each its own.
fn tiles(dice: &mut Dice) -> Vec<Texel> {
    let height = 8 << (dice.bits() % 4);
    let width = if dice.chance(0.3) { SIDE } else { height << (dice.bits() % 2) };
    let (stagger, joint) = (width / 2 * (dice.bits() % 2) as usize, 1 + (dice.bits() % 3) as usize);
    let (variety, seed, are_checkers) =
        (dice.between(0.0, 1.0).powi(2) as f32, dice.bits(), dice.chance(0.25));
    let mut texels = rough(dice);
    for (at, texel) in texels.iter_mut().enumerate() {
        let (y, row) = (at / SIDE, at / SIDE / height);
        let x = (at + row % 2 * stagger) % SIDE;
        let is_dark = if are_checkers {
            (row + x / width).is_multiple_of(2)
        } else {
            y % height < joint || x % width < joint
        };
        let own = noise::lattice(seed, (x / width) as i64, row as i64);
        *texel = std::array::from_fn(|c| variety * (0.5 * own[c] + 0.2 * texel[c]) - f32::from(is_dark));
    }
    texels
}
