//! The method: the order of the stages.

use pgmflow_core::{FlowField, Match};

use crate::steps::Steps;
use crate::{Analysis, Error};

pub(crate) fn estimate(steps: &mut Steps, flow: &mut FlowField) -> Result<(), Error> {
    let work = |steps: &mut Steps, flow: &mut FlowField| {
        steps.beside_rivals(estimate, |steps| {
            steps.match_frames()?;
            steps.vet_and_detect_edges()?;
            rematch(steps, flow)
        })?;
        densify(steps, flow)?;
        steps.detect_cut(flow)
    };
    steps.enlarged(flow, work, polish)
}

/// Each round interpolates a dense `guess`, and matches again with its help.
fn rematch(steps: &mut Steps, guess: &mut FlowField) -> Result<(), Error> {
    for round in 0..steps.rematches() {
        steps.interpolate(guess)?;
        steps.rematch(guess, round)?;
        steps.vet()?;
    }
    Ok(())
}

fn densify(steps: &mut Steps, flow: &mut FlowField) -> Result<(), Error> {
    steps.interpolate(flow)?;
    steps.equalize();
    steps.sparing_gaps(flow, |steps, flow| {
        steps.repair_early(flow)?;
        steps.refine(flow)?;
        steps.repair(flow)?;
        steps.fuse(flow, cycle)?;
        steps.recover(flow)?;
        steps.sharpen(flow)
    })
}

/// Refinement cannot move a motion boundary far. Once the chooser has, there is more to refine and to mend.
fn cycle(steps: &mut Steps, flow: &mut FlowField) -> Result<(), Error> {
    for cycle in 0..steps.cycles() {
        steps.start_cycle(cycle, flow)?;
        steps.refine(flow)?;
        steps.repair(flow)?;
    }
    Ok(())
}

/// Adds what a larger size shows to flow that was found at a smaller one.
fn polish(steps: &mut Steps, flow: &mut FlowField) -> Result<(), Error> {
    steps.sparing_gaps(flow, |steps, flow| {
        steps.refine(flow)?;
        if steps.is_at_finest() { steps.recover(flow) } else { Ok(()) }
    })
}

pub(crate) fn analyze(steps: &mut Steps) -> Result<Analysis, Error> {
    let mut analysis = Analysis::default();
    steps.reversed(|steps| estimate(steps, &mut analysis.backward))?;
    estimate(steps, &mut analysis.flow)?;
    steps.judge(&mut analysis)?;
    Ok(analysis)
}

pub(crate) fn find_matches(steps: &mut Steps) -> Result<Vec<Match>, Error> {
    steps.match_frames()?;
    steps.vet()?;
    if steps.rematches() > 0 {
        steps.detect_edges()?;
        rematch(steps, &mut FlowField::default())?;
    }
    steps.enlarge_matches();
    Ok(steps.matches.clone())
}

pub(crate) fn estimate_from(steps: &mut Steps, matches: &[Match]) -> Result<FlowField, Error> {
    let mut flow = FlowField::default();
    steps.take_matches(matches)?;
    steps.beside_rivals(estimate, Steps::detect_edges)?;
    steps.enlarged(&mut flow, densify, polish)?;
    Ok(flow)
}
