//! Several methods on several benchmarks, side by side.

use std::collections::BTreeMap;

use pgmflow_benchmark::{Benchmark, PairReport, Report};

use crate::interval::{Interval, mean};

/// An AEE under this many pixels counts as this, so that a perfect pair has a ratio.
const SMALLEST_ERROR: f64 = 1e-3;

/// One method's reports. Every method of a run has the same pairs in the same order.
pub struct Standing {
    pub name: String,
    pub reports: Vec<Report>,
}

/// A benchmark's headline figure.
pub struct Headline {
    pub title: String,
    pub value: f64,
    pub text: String,
}

impl Standing {
    pub fn new(name: impl Into<String>) -> Self {
        Self { name: name.into(), reports: Vec::new() }
    }

    pub fn pairs(&self) -> impl Iterator<Item = (Benchmark, &PairReport)> {
        self.reports.iter().flat_map(|report| report.pairs().iter().map(|pair| (report.benchmark(), pair)))
    }

    pub fn headlines(&self) -> Vec<Headline> {
        let mut headlines = Vec::new();
        for report in &self.reports {
            let (set, names): (&str, &[&str]) = match report.benchmark() {
                Benchmark::Sintel => ("Sintel", &["AEE"]),
                Benchmark::Kitti2012 => ("KITTI 2012", &["Out-Noc", "Out-All"]),
                Benchmark::Kitti2015 => ("KITTI 2015", &["Fl-all"]),
                Benchmark::Middlebury => ("Middlebury", &["AEE"]),
                _ => ("Rendered", &["AEE"]),
            };
            for (subset, name, value) in report.figures().filter(|figure| names.contains(&figure.1)) {
                let has_passes = report.benchmark() == Benchmark::Sintel;
                let title =
                    if has_passes { format!("{set} {subset} {name}") } else { format!("{set} {name}") };
                let text = if name == "AEE" { format!("{value:.3}") } else { format!("{value:.2} %") };
                headlines.push(Headline { title, value, text });
            }
        }
        headlines
    }

    /// The logarithm of the relative error: each pair's AEE over the baseline's, in a geometric mean
    /// over the pairs of a subset and then over the subsets.
    pub fn log_error(&self, baseline: &Self) -> Interval {
        let ratios = self.pairs().zip(baseline.pairs()).map(|((benchmark, pair), (_, base))| LogRatio {
            subset: (benchmark.name(), pair.subset()),
            scene: (benchmark.name(), pair.scene()),
            value: (aee(pair) / aee(base)).ln(),
        });
        Interval::over_scenes(&Vec::from_iter(ratios), |ratio| ratio.scene, mean_of_subsets)
            .expect("a run has pairs")
    }
}

struct LogRatio<'a> {
    subset: (&'a str, &'a str),
    scene: (&'a str, &'a str),
    value: f64,
}

fn mean_of_subsets(ratios: &[&LogRatio]) -> Option<f64> {
    let mut subsets = BTreeMap::<_, Vec<f64>>::new();
    ratios.iter().for_each(|ratio| subsets.entry(ratio.subset).or_default().push(ratio.value));
    mean(subsets.into_values().filter_map(mean))
}

/// Over every pixel that the pair has truth for.
fn aee(pair: &PairReport) -> f64 {
    let figure = ["AEE", "AEE-All", "AEE-Noc"].into_iter().find_map(|name| pair.figure(name));
    figure.map_or(SMALLEST_ERROR, |figure| figure.value().max(SMALLEST_ERROR))
}

#[cfg(test)]
mod tests {
    use pgmflow::{FlowField, FrameView};
    use pgmflow_benchmark::{Dataset, Pair, Scoring};

    use super::*;

    /// A method that is off by `errors`: in the demo, the textureless and two random scenes.
    fn off_by(errors: [f32; 4]) -> Standing {
        let data = Dataset::scenes(24, 16, 2).unwrap();
        let report = Scoring::new(&data).run_with(|first, _| {
            let pixels = |frame: FrameView| crate::data::rgb_bytes(frame).unwrap();
            let is_this = |pair: &Pair| pixels(pair.frames().unwrap()[0].view()) == pixels(first);
            let index = data.pairs().iter().position(is_this).unwrap();
            let truth = data.pairs()[index].truth()?;
            Ok(FlowField::from_fn(24, 16, |x, y| [truth.at(x, y)[0] + errors[index], truth.at(x, y)[1]]))
        });
        Standing { name: String::new(), reports: vec![report.unwrap()] }
    }

    #[test]
    fn subsets_count_alike_in_the_relative_error() {
        let error = off_by([8.0, 2.0, 4.0, 64.0]).log_error(&off_by([2.0; 4]));
        assert!((error.value.exp() - 32_f64.cbrt()).abs() < 1e-4, "{error:?}");
    }
}
