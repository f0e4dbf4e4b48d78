//! The motion of the camera: one affine motion that is seen across the frame, or else none.

use fearless_simd::dispatch;
use pgmflow_core::support::{apart, level, quantile, random_bits};
use pgmflow_core::{Match, Simd};

use crate::affine::{Affine, Equations};
use crate::levels::{LevelPair, Levels};
use crate::patch::{Fit, Patch, SIDE, grid};

const MATCHES: usize = 256;
const HYPOTHESES: u64 = 48;

/// A match this many pixels from a motion counts half.
const TOLERANCE: f32 = 1.5;

/// A motion must bring the misfit of the simpler one before it down to this share.
const MUST_FALL_TO: f32 = 0.93;

/// Of the patches that fit no motion worst, this share must have their cost fall to this share. A mere
/// compromise between many small motions does not.
const EXPLAINS: (f32, f32) = (0.4, 0.35);

/// What follows the motion must span this share of the frame's width or height. Less is an object.
const MIN_SPAN: f32 = 0.7;

/// No motion, or the nearest that fits, or the one that most matches have: the first that no later one beats.
/// About so many `patches` of a level are looked at.
pub(crate) fn find(levels: &Levels, matches: &[Match], patches: usize, simd: Simd) -> Affine {
    let judge = levels.get(1);
    let aligned = |motion, top: usize| {
        // A coarser level only has to bring the motion within reach of the next.
        let step = |motion, index| align(levels.get(index), motion, patches >> usize::min(index, 1), simd);
        let motion = (0..=top).rev().fold(motion, step);
        (motion, observe(judge, motion, patches, simd))
    };
    let (near, (far, still)) = rayon::join(
        || aligned(Affine::default(), 2),
        || {
            (
                most_common(matches).map(|motion| aligned(motion, 1)),
                observe(judge, Affine::default(), patches, simd),
            )
        },
    );
    let mut best = (Affine::default(), still.iter().map(Seen::misfit).sum::<f32>());
    let worst = quantile(&mut still.iter().map(|seen| seen.fit.cost).collect::<Vec<_>>(), 0.8);
    for (motion, moved) in std::iter::once(near).chain(far) {
        let (mut misfit, mut places) = (0.0, [Vec::new(), Vec::new()]);
        let mut falls = Vec::new();
        let noise = quantile(&mut moved.iter().map(|seen| seen.fit.cost).collect::<Vec<_>>(), 0.1);
        for (seen, still) in moved.iter().zip(&still) {
            falls.extend((still.fit.cost >= worst).then(|| seen.fit.cost / (still.fit.cost + 1e-6)));
            misfit += if seen.fit.cost.is_finite() { seen } else { still }.misfit();
            if 2.0 * seen.fit.cost + noise < still.fit.cost {
                places.iter_mut().zip(seen.centre).for_each(|(places, at)| places.push(at));
            }
        }
        let (width, height) = judge.first.size();
        let spans = places.iter_mut().zip([width, height]).any(|(places, size)| {
            quantile(places, 0.95) - quantile(places, 0.05) >= MIN_SPAN * judge.scale * (size - SIDE) as f32
        });
        if spans && quantile(&mut falls, EXPLAINS.0) < EXPLAINS.1 && misfit < MUST_FALL_TO * best.1 {
            best = (motion, misfit);
        }
    }
    best.0
}

struct Seen {
    centre: [f32; 2],
    tensor: [f32; 3],
    texture: f32,
    fit: Fit,
}

impl Seen {
    /// What interpolation can cost is allowed for, or a look-alike at a whole pixel would beat the truth.
    fn misfit(&self) -> f32 {
        self.fit.cost.max(0.02 * self.texture).sqrt()
    }
}

fn observe(pair: LevelPair<'_>, motion: Affine, patches: usize, simd: Simd) -> Vec<Seen> {
    let pair = LevelPair { spacing: SIDE / 2, ..pair };
    let (columns, rows) = grid(pair);
    let step = (columns * rows / patches).isqrt() + 1;
    let mut seen = Vec::with_capacity(columns.div_ceil(step) * rows.div_ceil(step));
    dispatch!(level(simd), simd => for row in (0..rows).step_by(step) {
        for column in (0..columns).step_by(step) {
            let patch = Patch::new(simd, pair, column, row);
            let centre = patch.centre();
            seen.push(Seen { centre, tensor: patch.tensor, texture: patch.texture, fit: patch.fit(motion.at(centre)) });
        }
    });
    seen
}

/// Gauss-Newton steps on the frames, in which a patch counts less the worse it fits.
fn align(pair: LevelPair<'_>, mut motion: Affine, patches: usize, simd: Simd) -> Affine {
    for _ in 0..4 {
        let mut seen = observe(pair, motion, patches, simd);
        seen.retain(|seen| seen.fit.cost.is_finite());
        let usual = quantile(&mut seen.iter().map(|seen| seen.fit.cost).collect::<Vec<_>>(), 0.5) + 0.05;
        let mut equations = Equations::default();
        for Seen { centre, tensor, fit, .. } in &seen {
            equations.add(
                *centre,
                *tensor,
                fit.pull.map(|pull| -pull * pair.scale),
                1.0 / (fit.cost + usual),
            );
        }
        let before = motion;
        motion = equations.solve(before);
        if seen
            .iter()
            .step_by(16)
            .all(|seen| apart(before.at(seen.centre), motion.at(seen.centre)) < 0.02 * pair.scale)
        {
            break;
        }
    }
    motion
}

/// The motion with the most support among the matches that move.
fn most_common(matches: &[Match]) -> Option<Affine> {
    let moving = || {
        matches
            .iter()
            .step_by(matches.len() / (8 * MATCHES) + 1)
            .filter(|found| apart(found.flow(), [0.0; 2]) > TOLERANCE)
    };
    let sample: Vec<Match> = moving().step_by(moving().count() / MATCHES + 1).copied().collect();
    let support = |motion: &Affine, found: &Match| {
        let miss = apart(motion.at(found.first()), found.flow()) / TOLERANCE;
        found.weight() / (1.0 + miss * miss)
    };
    let fit = |motion: Affine, weighted: &mut dyn Iterator<Item = (&Match, f32)>| {
        let mut equations = Equations::default();
        for (found, weight) in weighted {
            let (has, wants) = (motion.at(found.first()), found.flow());
            equations.add(found.first(), [1.0, 0.0, 1.0], [wants[0] - has[0], wants[1] - has[1]], weight);
        }
        equations.solve(motion)
    };
    let hypotheses = (0..if sample.is_empty() { 0 } else { HYPOTHESES }).map(|index| {
        let pick = |place| &sample[(random_bits(0, place, index) % sample.len() as u64) as usize];
        // Every other one is a plain shift, for which one right match is enough.
        let motion = match index % 2 {
            0 => Affine::shift(pick(0).flow()),
            _ => fit(Affine::shift(pick(0).flow()), &mut (0..3).map(|place| (pick(place), 1.0))),
        };
        (sample.iter().map(|found| support(&motion, found)).sum::<f32>(), motion)
    });
    let (_, best) = hypotheses.max_by(|a, b| a.0.total_cmp(&b.0))?;
    Some((0..3).fold(best, |motion, _| {
        fit(motion, &mut sample.iter().map(|found| (found, support(&motion, found).powi(2))))
    }))
}
