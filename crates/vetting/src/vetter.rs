use pgmflow_core::support::{
    apart, check_grey_or_rgb, check_range, check_rule, check_same_size, par_retain_map,
};
use pgmflow_core::{LayoutError, Match, ParameterError, Simd, View, limits};
use serde::{Deserialize, Serialize};

use crate::camera;
use crate::evidence::{Cell, Evidence};
use crate::islands::{FAR, Islands};
use crate::levels::Levels;
use crate::local::Coarse;
use crate::patch::SIDE;
use crate::regions::Regions;
use crate::rigid::Rigidity;
use crate::signs::{Sign, Standard};
use crate::verdict::Verdicts;

/// A match agrees with a cell's motion up to this many pixels.
const AGREEMENT: f32 = 1.5;

/// The share of its texture that the local estimate may leave: to fill an empty cell, and to replace a far match.
const FILLS: f32 = 0.03;
const REPLACES: f32 = 0.1;

/// The camera is fitted to this many patches, over their side or the spacing if that is larger.
const CAMERA_PATCHES: usize = 2560;

/// Settings of [`Vetter`].
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct VettingParams {
    /// If not, the matches stay as they are.
    pub enabled: bool,
    /// By how many times the measured noise a motion must beat the camera's, 0 to 100.
    pub margin: f32,
    /// Whether a scene that proves rigid loses the unproved matches off their epipolar lines.
    pub rigidity: bool,
    /// Whether the frames are halved before their patches are compared. Large ones always are.
    pub half_size: bool,
    /// From one of those patches of 8 px to the next: 4, 8 or 16 px.
    pub spacing: usize,
}

impl Default for VettingParams {
    fn default() -> Self {
        Self { enabled: true, margin: 2.0, rigidity: true, half_size: true, spacing: 4 }
    }
}

/// What becomes of the matches in a cell.
#[derive(Clone, Copy, Debug)]
enum Ruling {
    Keep,
    Drop,
    /// The cell keeps the matches that agree with this motion.
    Confine([f32; 2]),
    /// It also gets a match with it.
    Impose([f32; 2]),
}

/// Vets matches, reusing its scratch memory.
#[derive(Debug)]
pub struct Vetter {
    params: VettingParams,
    simd: Simd,
    levels: Levels,
    coarse: Coarse,
    evidence: Evidence,
    verdicts: Verdicts,
    regions: Regions,
    rigidity: Rigidity,
    rulings: Vec<Ruling>,
}

impl Vetter {
    /// Checks the settings.
    pub fn new(params: VettingParams) -> Result<Self, ParameterError> {
        check_range("margin", params.margin, 0.0..=100.0)?;
        check_rule("spacing", params.spacing, [4, 8, 16].contains(&params.spacing), "4, 8 or 16")?;
        Ok(Self {
            params,
            simd: Simd::detect(),
            levels: Levels::default(),
            coarse: Coarse::default(),
            evidence: Evidence::default(),
            verdicts: Verdicts::default(),
            regions: Regions::default(),
            rigidity: Rigidity::default(),
            rulings: Vec::new(),
        })
    }

    /// Chooses the instruction set. The result is the same on all.
    pub fn set_simd(&mut self, simd: Simd) {
        self.simd = simd;
    }

    /// Drops the matches between two grey or RGB frames that do not earn their place, and adds matches where
    /// a simpler motion explains the frames. Blank frames end with none; those under 32 px are not vetted.
    pub fn vet(
        &mut self,
        first: View<'_, u8>,
        second: View<'_, u8>,
        matches: &mut Vec<Match>,
    ) -> Result<(), LayoutError> {
        check_grey_or_rgb(first)?;
        check_grey_or_rgb(second)?;
        check_same_size(first.size(), second.size())?;
        let (width, height) = first.size();
        limits::check_size(width, height)?;
        if !self.params.enabled
            || !self.levels.build([first, second], self.params.half_size, self.params.spacing, self.simd)
        {
            return Ok(());
        }
        par_retain_map(matches, |found| found.is_inside(width, height).then_some(found));
        let patches = CAMERA_PATCHES / self.params.spacing.max(SIDE);
        let camera = camera::find(&self.levels, matches, patches, self.simd);
        self.coarse.estimate(&self.levels, camera, self.simd);
        self.evidence.gather(self.levels.get(0), first.size(), camera, &self.coarse, matches, self.simd);
        let is_simple = self.rule().trust > 0.5;
        if !is_simple && self.params.rigidity {
            self.rigidity.enforce(&self.evidence, (width, height), &mut self.regions, matches);
        }

        let (evidence, signs) = (&self.evidence, &self.verdicts.signs);
        if camera.is_still() && signs.iter().all(|&sign| sign == Sign::Flat) {
            matches.clear();
            return Ok(());
        }
        let stays = |found: &Match| {
            let cell = evidence.cell_of(found);
            match self.rulings[cell] {
                // Only a cell's heaviest match was judged; a far one beside it has earned nothing.
                Ruling::Keep => {
                    let Cell { matched, local, .. } = evidence.cells[cell];
                    !is_simple || apart(matched.flow, found.flow()).min(apart(local.flow, found.flow())) < FAR
                }
                Ruling::Drop => false,
                Ruling::Confine(flow) | Ruling::Impose(flow) => {
                    signs[cell] != Sign::Flat && apart(flow, found.flow()) < AGREEMENT
                }
            }
        };
        par_retain_map(matches, |found| stays(&found).then_some(found));
        for (&Cell { centre: [x, y], .. }, ruling) in evidence.cells.iter().zip(&self.rulings) {
            if let Ruling::Impose([u, v]) = ruling {
                matches.extend(
                    Some(Match::new([x, y], [x + u, y + v])).filter(|found| found.is_inside(width, height)),
                );
            }
        }
        Ok(())
    }

    fn rule(&mut self) -> Standard {
        let (evidence, standard) = (&self.evidence, Standard::new(&self.evidence, self.params.margin));
        self.verdicts.reach(evidence, standard, &mut self.regions);
        let Verdicts { signs, follows, .. } = &self.verdicts;
        let proves_local = |cell: &Cell, share: f32| {
            cell.weakest > cell.local.cost.max(standard.noise) && cell.local.cost < share * cell.texture
        };
        self.rulings.clear();
        self.rulings.extend(evidence.cells.iter().zip(signs).zip(follows).map(
            |((cell, &sign), &follows)| {
                // A good match that agrees is finer than one motion for the whole frame.
                let agrees = sign != Sign::Flat
                    && cell.weight > 0.4
                    && apart(cell.matched.flow, cell.camera.flow) < 1.0;
                match sign {
                    _ if follows && agrees => Ruling::Confine(cell.camera.flow),
                    _ if follows => Ruling::Impose(cell.camera.flow),
                    Sign::Flat if cell.matched.cost > cell.texture => Ruling::Drop,
                    Sign::Own if cell.weight == 0.0 && proves_local(cell, FILLS) => {
                        Ruling::Impose(cell.local.flow)
                    }
                    _ => Ruling::Keep,
                }
            },
        ));
        Islands { evidence, standard, finest: self.levels.get(0), simd: self.simd }.judge(
            &mut self.regions,
            |index| {
                let cell = &evidence.cells[index];
                if !follows[index] {
                    self.rulings[index] = if proves_local(cell, REPLACES) {
                        Ruling::Impose(cell.local.flow)
                    } else {
                        Ruling::Drop
                    };
                }
            },
        );
        standard
    }
}
