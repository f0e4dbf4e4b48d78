//! What each network learns from: flows of rendered pairs, as the stages before it leave them.

use anyhow::Result;
use pgmflow::{Config, FlowField, Preset};
use pgmflow_core::support::{apart, random_bits};
use pgmflow_learned::training::{Example, Lesson};
use pgmflow_scenes::{Studio, Take};

use super::draft::{Draft, Network, Rounds, THRESHOLD};

/// `lessons.py` has the same size in cells.
const SIZE: (usize, usize) = (512, 256);

/// A change to a preset, by which the networks meet more kinds of flow than the presets make.
const WITH_MEDIAN: &str = "refinement.median_taps = 12";

const UNREFINED: &str = "refinement = { warps = 0, block_warps = 0 }\nrecovery.enabled = false";

/// As `fusion.rivals` halves a preset.
const HALVED: &str = include_str!("../../../src/config/presets/halved.toml");

/// In the order of training. Lessons are made with the networks of the earlier courses.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Course {
    /// A first mender, so that the next two can learn from mended flow.
    Primer,
    Choose,
    Mend,
    Referee,
    Judge,
}

impl Course {
    pub const ALL: [Self; 5] = [Self::Primer, Self::Choose, Self::Mend, Self::Referee, Self::Judge];
    pub const SHIPPED: [Self; 4] = [Self::Choose, Self::Mend, Self::Referee, Self::Judge];

    pub fn name(self) -> &'static str {
        ["primer", "choose", "mend", "referee", "judge"][self as usize]
    }

    pub fn pairs(self) -> u64 {
        [2600, 600, 1400, 2400, 2000][self as usize]
    }

    pub fn steps(self) -> u64 {
        [3000, 10_000, 20_000, 12_000, 10_000][self as usize]
    }

    /// The pairs take turns among these.
    fn methods(self) -> &'static [Method] {
        use Method::{Early, Plain};
        use Preset::{Balanced, Best, Fast, Instant};
        match self {
            Self::Primer => &[Plain(Balanced, WITH_MEDIAN), Plain(Fast, ""), Plain(Balanced, WITH_MEDIAN)],
            Self::Mend => {
                &[Plain(Balanced, ""), Plain(Best, ""), Early, Plain(Balanced, ""), Plain(Best, "")]
            }
            Self::Choose => &[Plain(Balanced, ""), Plain(Fast, ""), Plain(Balanced, ""), Plain(Best, "")],
            Self::Referee => &[Plain(Best, ""), Plain(Balanced, "")],
            Self::Judge => &[
                Plain(Balanced, ""),
                Plain(Fast, ""),
                Plain(Best, ""),
                Plain(Instant, "intake.half_size = false"),
            ],
        }
    }
}

/// What makes the flow of a lesson.
#[derive(Clone, Copy)]
enum Method {
    /// A preset, and changes to it.
    Plain(Preset, &'static str),
    /// `fast` as it mends: before the refinement, and at half size.
    Early,
}

/// A lesson, and the two numbers that the trained network gives for each of its records.
pub struct Page {
    pub lesson: Lesson,
    pub answers: Vec<[f32; 2]>,
}

pub struct School {
    studio: Studio,
    /// Of the courses that are done.
    networks: Vec<Network>,
}

impl School {
    pub fn new(seed: u64) -> Self {
        Self { studio: Studio::new(seed), networks: Vec::new() }
    }

    pub fn graduate(&mut self, network: Network) {
        self.networks.push(network);
    }

    /// The pages of one pair. They have answers once the course is done.
    pub fn pages(&self, course: Course, number: u64) -> Result<Vec<Page>> {
        let shoot = |scale| self.studio.shoot(scale * SIZE.0, scale * SIZE.1, (course as u64) << 32 | number);
        let Method::Plain(preset, changes) = course.methods()[number as usize % course.methods().len()]
        else {
            return Ok(vec![early_page(&shoot(2), number)?]);
        };
        let (take, config) = (shoot(1), Config::new(preset).with_toml(changes)?);
        if course == Course::Judge {
            return Ok(vec![self.judge_page(&take, &config, number)?]);
        }
        let config = config.with_toml("recovery.enabled = false")?;
        match course {
            Course::Referee => self.referee_pages(&take, &config, number),
            Course::Choose => self.chooser_pages(&take, &config, number),
            _ => self.mender_pages(course, &take, &config, number),
        }
    }

    /// Of the first repair, and of one of any later ones.
    fn mender_pages(&self, course: Course, take: &Take, config: &Config, number: u64) -> Result<Vec<Page>> {
        let mended = self.rounds(Course::Primer, usize::from(course != Course::Primer), &[]);
        let drafts = Draft::unrepaired(config, &mended, [take.first(), take.second()])?;
        let later = 1 + number as usize % (drafts.len() - 1).max(1);
        let page = |(round, draft): (u64, &Draft)| {
            let lesson = example(take, draft, round << 32 | number).for_mender();
            self.page(course, lesson, || draft.after(&self.rounds(course, 1, &[])))
        };
        Ok((0..).zip([0, later].into_iter().filter_map(|index| drafts.get(index))).map(page).collect())
    }

    fn chooser_pages(&self, take: &Take, config: &Config, number: u64) -> Result<Vec<Page>> {
        // `fast` alone leaves flow that was not mended after the refinement.
        let mended = self.rounds(Course::Primer, usize::from(number % 8 != 1), &[]);
        let draft = Draft::new(config, &mended, [take.first(), take.second()])?;
        let page = |reach: usize| {
            let lesson = example(take, &draft, number << 4 | reach as u64).for_chooser(reach, THRESHOLD);
            self.page(Course::Choose, lesson, || draft.after(&self.rounds(Course::Primer, 0, &[reach])))
        };
        Ok([8, 4, 2, 1].map(page).into())
    }

    fn judge_page(&self, take: &Take, config: &Config, number: u64) -> Result<Page> {
        let rounds = if number % 4 == 3 { Rounds::default() } else { self.rounds(Course::Mend, 1, &[3]) };
        let mut forward = Draft::new(config, &rounds, [take.first(), take.second()])?;
        if number.is_multiple_of(5) {
            spoil(&mut forward.flow, number);
        }
        let backward = Draft::new(config, &rounds, [take.second(), take.first()])?.flow;
        let example = example(take, &forward, number);
        let (lesson, mut answers) = (example.for_judge(&backward), Vec::new());
        if let Some(network) = self.networks.get(Course::Judge as usize) {
            let (occlusion, confidence) = example.judged(network, &backward)?;
            let answer = |&[x, y]: &[usize; 2]| [f32::from(occlusion.row(y)[x].min(1)), confidence.row(y)[x]];
            answers.extend(lesson.pixels.iter().map(answer));
        }
        Ok(Page { lesson, answers })
    }

    fn referee_pages(&self, take: &Take, config: &Config, number: u64) -> Result<Vec<Page>> {
        let frames = [take.first(), take.second()];
        let own = Draft::new(config, &self.rounds(Course::Mend, 1, &[]), frames)?;
        let page = |(index, (preset, changes))| {
            let config = Config::new(preset).with_toml(changes)?.with_toml("recovery.enabled = false")?;
            let rival = Draft::new(&config, &self.rounds(Course::Mend, 1, &[3]), frames)?;
            let (example, rival) =
                (example(take, &own, number << 1 | index), (&rival.flow, &rival.matches[..]));
            let answer = || example.fused(&self.networks[Course::Referee as usize], rival);
            Ok(self.page(Course::Referee, example.for_referee(rival), answer))
        };
        let other = if (number / 2).is_multiple_of(2) { (Preset::Fast, "") } else { (Preset::Instant, "") };
        (0..).zip([(Preset::Balanced, HALVED), other]).map(page).collect()
    }

    fn page(&self, course: Course, lesson: Lesson, answer: impl FnOnce() -> FlowField) -> Page {
        let flow = self.networks.get(course as usize).map(|_| answer());
        let answers =
            flow.iter().flat_map(|flow| lesson.pixels.iter().map(|&[x, y]| flow.at(x, y))).collect();
        Page { lesson, answers }
    }

    fn rounds(&self, mender: Course, mends: usize, reaches: &[usize]) -> Rounds {
        let network = |course: Course| self.networks.get(course as usize).cloned().unwrap_or_default();
        Rounds { mends, reaches: reaches.to_vec(), networks: [network(mender), network(Course::Choose)] }
    }
}

/// The exam reads only a course's first page, so this one needs no answers.
fn early_page(take: &Take, number: u64) -> Result<Page> {
    let config = Config::new(Preset::Fast).with_toml(UNREFINED)?;
    let draft = Draft::new(&config, &Rounds::default(), [take.first(), take.second()])?;
    Ok(Page { lesson: example(take, &draft, number).for_early_mender(), answers: Vec::new() })
}

/// Gives some patches a wrong motion. A user's own stage may blunder in ways that our repair would never leave.
fn spoil(flow: &mut FlowField, seed: u64) {
    for patch in 0..8 {
        let share = |index| (random_bits(seed, patch, index) % 1024) as f32 / 1024.0;
        let (centre, radius) = ([share(0) * SIZE.0 as f32, share(1) * SIZE.1 as f32], 4.0 + 28.0 * share(2));
        let change = [4, 5].map(|index| (share(index) - 0.5) * 4.0 * 16_f32.powf(share(3)));
        for (index, vector) in flow.as_mut_slice().iter_mut().enumerate() {
            if apart([index % SIZE.0, index / SIZE.0].map(|at| at as f32), centre) < radius {
                *vector = [vector[0] + change[0], vector[1] + change[1]];
            }
        }
    }
}

fn example<'a>(take: &'a Take, draft: &'a Draft, seed: u64) -> Example<'a> {
    let (truth, occlusion) = (take.flow(), take.occlusion());
    Example { frames: draft.frames(), matches: &draft.matches, flow: &draft.flow, truth, occlusion, seed }
}
