//! `bench-confidence`: whether confidence means the same in every pair.

use anyhow::Result;
use pgmflow::metrics;

use crate::data::{Collection, describe};
use crate::output::{Table, print, progress};
use crate::settings::{Settings, pool};

/// The share of all pixels, least confident first, that is dropped.
const DROPPED: f64 = 0.2;

/// Confidence is counted in this many equal steps, and shown in five bands.
const STEPS: usize = 100_000;
const BANDS: usize = 5;

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    data: Collection,
    #[command(flatten)]
    settings: Settings,
}

/// Sums over pixels.
#[derive(Clone, Copy, Default)]
struct Count {
    pixels: f64,
    confidence: f64,
    right: f64,
    error: f64,
}

/// By step of confidence.
struct Tally(Vec<Count>);

impl Tally {
    fn new() -> Self {
        Self(vec![Count::default(); STEPS])
    }

    fn add(&mut self, confidence: f32, error: f32) {
        let count = &mut self.0[((f64::from(confidence) * STEPS as f64) as usize).min(STEPS - 1)];
        count.pixels += 1.0;
        count.confidence += f64::from(confidence);
        count.right += f64::from(error <= 1.0);
        count.error += f64::from(error);
    }

    /// The mean error of the pixels that are kept, over that of all.
    fn ratio(&self) -> f64 {
        let (pixels, error) = (sum(&self.0, |count| count.pixels), sum(&self.0, |count| count.error));
        let (mut to_drop, mut kept) = (DROPPED * pixels, error);
        for count in self.0.iter().filter(|count| count.pixels > 0.0) {
            let gone = to_drop.min(count.pixels);
            (to_drop, kept) = (to_drop - gone, kept - count.error * gone / count.pixels);
        }
        kept / (1.0 - DROPPED) / error
    }

    /// In each band: the share of the pixels that are within 1 px, and the share that their confidence promised.
    fn bands(&self) -> impl Iterator<Item = String> {
        self.0.chunks(STEPS / BANDS).map(|band| match sum(band, |count| count.pixels) {
            0.0 => "-".to_owned(),
            pixels => {
                let (right, promised) = (sum(band, |count| count.right), sum(band, |count| count.confidence));
                format!("{:.2} ({:.2})", right / pixels, promised / pixels)
            }
        })
    }
}

fn sum(counts: &[Count], part: fn(&Count) -> f64) -> f64 {
    counts.iter().map(part).sum()
}

impl Args {
    pub fn run(&self) -> Result<()> {
        let (sets, pool) = (self.data.open()?, pool(self.settings.threads)?);
        let (mut all, mut subsets) = (Tally::new(), Vec::<(String, Tally)>::new());
        for data in &sets {
            let (mut estimator, bar) =
                (self.settings.estimator(data.benchmark())?, progress(data.benchmark(), data.pairs().len()));
            for pair in data.pairs() {
                let [first, second] = pair.frames()?;
                let analysis = pool.install(|| estimator.analyze(first.view(), second.view()))?;
                let errors = metrics::error_map(analysis.flow(), &pair.truth()?)?;
                let name = format!("{} {}", data.benchmark(), pair.subset());
                let index = subsets.iter().position(|(known, _)| *known == name).unwrap_or_else(|| {
                    subsets.push((name, Tally::new()));
                    subsets.len() - 1
                });
                let pixels = analysis.confidence().rows().flatten().zip(errors.as_slice());
                for (&confidence, &error) in pixels.filter(|(_, error)| error.is_finite()) {
                    all.add(confidence, error);
                    subsets[index].1.add(confidence, error);
                }
                bar.inc(1);
            }
        }
        subsets.push(("all".to_owned(), all));
        let bands = (0..BANDS)
            .map(|band| format!("{} to {}", band as f32 / BANDS as f32, (band + 1) as f32 / BANDS as f32));
        let mut table =
            Table::new(["pixels of".to_owned()].into_iter().chain(bands).chain(["error left".to_owned()]));
        for (name, tally) in subsets {
            table.push([name].into_iter().chain(tally.bands()).chain([format!("{:.2}", tally.ratio())]));
        }
        print(format_args!(
            "{} on {}. By confidence, the share of pixels within 1 px (and their mean confidence); then the share \
             of the error that is left without the least confident 20 %.\n\n{table}",
            self.settings.label(),
            describe(&sets)
        ))
    }
}

#[cfg(test)]
mod tests {
    use super::Tally;

    #[test]
    fn the_least_confident_fifth_goes_and_ties_go_evenly() {
        let mut tally = Tally::new();
        [(0.1, 8.0), (0.1, 4.0), (0.9, 0.5), (0.9, 0.5), (1.0, 2.0)]
            .into_iter()
            .for_each(|(c, e)| tally.add(c, e));
        assert!((tally.ratio() - (9.0 / 4.0) / (15.0 / 5.0)).abs() < 1e-9);
        assert_eq!(Vec::from_iter(tally.bands()), ["0.00 (0.10)", "-", "-", "-", "0.67 (0.93)"]);
    }
}
