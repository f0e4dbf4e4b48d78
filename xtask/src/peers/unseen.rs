//! Scenes that no choice of a parameter or a weight has seen.

use anyhow::Result;
use pgmflow::{FlowField, FrameView, metrics};
use pgmflow_scenes::Studio;

use crate::interval::mean;
use crate::output::Table;

const SIZE: (usize, usize) = (640, 360);

/// Beyond the seeds that `train` takes, so its textures and scenes are others. No test uses it.
const SEED: u64 = 1 << 40;

/// For each of the named methods, its figures on `count` scenes. The last method is the baseline.
pub fn table(
    names: &[&str],
    count: u64,
    mut estimate: impl FnMut(usize, FrameView, FrameView) -> Result<FlowField>,
) -> Result<Table> {
    let (studio, mut scores) = (Studio::new(SEED), vec![Vec::new(); names.len()]);
    for take in (0..count).map(|number| studio.shoot(SIZE.0, SIZE.1, number)) {
        let (first, second) = (FrameView::from_view(take.first())?, FrameView::from_view(take.second())?);
        for (method, scores) in scores.iter_mut().enumerate() {
            scores.push(metrics::score(&estimate(method, first, second)?, take.flow())?);
        }
    }
    let means = |figure: fn(&metrics::Score) -> f64| {
        Vec::from_iter(scores.iter().map(|scores| mean(scores.iter().map(figure)).unwrap_or(f64::NAN)))
    };
    let logs = means(|score| score.aee().ln());
    let errors = logs.iter().map(|log| (log - logs[logs.len() - 1]).exp()).collect();
    let mut table = Table::new(["unseen scenes"].iter().chain(names).map(|&name| name.to_owned()));
    for (name, figures) in [
        ("error", errors),
        ("AEE", means(metrics::Score::aee)),
        ("% over 3 px off", means(metrics::Score::out)),
    ] {
        table.push([name.to_owned()].into_iter().chain(figures.iter().map(|figure| format!("{figure:.2}"))));
    }
    Ok(table)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_flow_that_is_wrong_everywhere_is_a_hundred_per_cent_off() {
        let wrong =
            |_, _: FrameView, _: FrameView| Ok(FlowField::from_fn(SIZE.0, SIZE.1, |_, _| [5000.0, 0.0]));
        let text = table(&["wrong"], 1, wrong).unwrap().to_string();
        let outliers = text.lines().find(|line| line.contains("% over")).unwrap();
        assert_eq!(outliers.split('|').nth(2).unwrap().trim(), "100.00");
    }
}
