//! Ordinary footage, which the benchmarks' means do not show.

use anyhow::Result;
use pgmflow::{FlowField, FrameView, metrics};
use pgmflow_scenes::{Footage, Scene};

use crate::interval::mean;
use crate::output::Table;

const SIZE: (usize, usize) = (480, 320);

/// The tests use the seeds below these.
const FIRST_SEED: u64 = 100;

/// For each kind and each of the named methods, the mean error on the subjects of `count` scenes.
pub fn table(
    names: &[&str],
    count: usize,
    mut estimate: impl FnMut(usize, FrameView, FrameView) -> Result<FlowField>,
) -> Result<Table> {
    let mut table = Table::new(["footage, AEE"].iter().chain(names).map(|&name| name.to_owned()));
    for &kind in Footage::ALL {
        let mut errors = vec![Vec::new(); names.len()];
        for seed in (FIRST_SEED..).take(count) {
            let scene = Scene::footage(kind, SIZE.0, SIZE.1, seed);
            let (first, second, truth) = (scene.frame(0), scene.frame(1), scene.subject(0));
            for (method, errors) in errors.iter_mut().enumerate() {
                let flow = estimate(
                    method,
                    FrameView::from_view(first.view())?,
                    FrameView::from_view(second.view())?,
                )?;
                errors.push(metrics::score(&flow, &truth)?.aee());
            }
        }
        let cells =
            errors.into_iter().map(|errors| format!("{:.2}", mean(errors.into_iter()).unwrap_or(f64::NAN)));
        table.push([format!("{kind:?}").to_lowercase()].into_iter().chain(cells));
    }
    Ok(table)
}
