//! `compare`: two reports, pair by pair.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use pgmflow::io;
use pgmflow_benchmark::{Figure, PairReport, Report};

use crate::interval::{Interval, mean};
use crate::output::{Table, print};

#[derive(clap::Args)]
pub struct Args {
    /// A report that `--json` wrote
    before: PathBuf,
    /// A report on the same benchmark
    after: PathBuf,
    /// How many of the most improved and of the most worsened pairs to list
    #[arg(long, value_name = "N", default_value_t = 5)]
    pairs: usize,
}

/// One pair, before and after.
type Both<'a> = [&'a PairReport; 2];

impl Args {
    pub fn run(&self) -> Result<()> {
        let (before, after) = (read(&self.before)?, read(&self.after)?);
        let files = format!("{} and {}", self.before.display(), self.after.display());
        let benchmarks = [before.benchmark(), after.benchmark()];
        ensure!(benchmarks[0] == benchmarks[1], "{files} are of {} and {}", benchmarks[0], benchmarks[1]);
        ensure!(before.skips_invalid() == after.skips_invalid(), "{files}: only one used --skip-invalid");

        let later: HashMap<_, _> =
            after.pairs().iter().map(|pair| ((pair.subset(), pair.name()), pair)).collect();
        let both =
            before.pairs().iter().filter_map(|pair| Some([pair, later.get(&(pair.subset(), pair.name()))?]));
        let both: Vec<Both> = both.collect();
        ensure!(!both.is_empty(), "{files} have no pair in common");
        // The main figure's weight depends on the truth alone.
        let weight = |pair: &PairReport| pair.figures().next().map(|(_, figure)| figure.weight());
        if let Some([pair, _]) = both.iter().find(|[a, b]| weight(a) != weight(b)) {
            bail!("{files} scored different pixels of {}/{}", pair.subset(), pair.name());
        }

        let unpaired = before.pairs().len() + after.pairs().len() - 2 * both.len();
        let unpaired = if unpaired > 0 {
            format!("; {unpaired} in one report alone are left out")
        } else {
            String::new()
        };
        let (from, to, count) = (before.label(), after.label(), both.len());
        print(format_args!("{}: from {from} to {to}, on {count} pairs{unpaired}\n", benchmarks[0]))?;
        print(figures(&before, &both))?;
        let [from, to] =
            [0, 1].map(|side| mean(both.iter().map(|pair| 1e3 * pair[side].seconds())).unwrap_or(0.0));
        print(format_args!("\nTime a pair: from {from:.1} ms to {to:.1} ms."))?;
        movers(&both, self.pairs).map_or(Ok(()), |table| print(format_args!("\n{table}")))
    }
}

fn read(path: &Path) -> Result<Report> {
    Report::from_json(&io::support::read_text(path)?).with_context(|| path.display().to_string())
}

fn figures(before: &Report, both: &[Both]) -> Table {
    let mut table = Table::new(["subset", "figure", "before", "after", "change", "95 % interval", "verdict"]);
    for (subset, name, _) in before.figures() {
        let in_subset = both.iter().filter(|pair| pair[0].subset() == subset);
        let pairs: Vec<(&str, [Figure; 2])> =
            in_subset.filter_map(|[a, b]| Some((a.scene(), [a.figure(name)?, b.figure(name)?]))).collect();
        let pooled = |pairs: &[&(&str, [Figure; 2])], side: usize| {
            Figure::pool(pairs.iter().map(|pair| pair.1[side])).map(Figure::value)
        };
        let change =
            Interval::over_scenes(&pairs, |pair| pair.0, |pairs| Some(pooled(pairs, 1)? - pooled(pairs, 0)?));
        let (Some(change), Some(from)) = (change, pooled(&Vec::from_iter(&pairs), 0)) else { continue };
        let higher_is_better = ["Density", "Match", "Occlusion"].iter().any(|start| name.starts_with(start));
        table.push([
            subset,
            name,
            &format!("{from:.3}"),
            &format!("{:.3}", from + change.value),
            &format!("{:+.3}", change.value),
            &change.describe(|bound| format!("{bound:+.3}")),
            if higher_is_better { change.negated() } else { change }.verdict(),
        ]);
    }
    table
}

/// The pairs whose main figure changed most, in each direction.
fn movers(both: &[Both], count: usize) -> Option<Table> {
    let mut changes: Vec<_> = (both.iter())
        .filter_map(|[before, after]| {
            let (name, from) = before.figures().next()?;
            Some((after.figure(name)?.value() - from.value(), from.value(), name, before))
        })
        .collect();
    changes.sort_by(|a, b| a.0.total_cmp(&b.0));
    let better = changes.iter().filter(|change| change.0 < 0.0).take(count);
    let worse = changes.iter().rev().filter(|change| change.0 > 0.0).take(count);
    let mut table = Table::new(["pair", "figure", "before", "after", "change"]);
    for (change, from, name, pair) in better.chain(worse) {
        let pair = format!("{}/{}", pair.subset(), pair.name());
        table.push([
            &pair,
            *name,
            &format!("{from:.3}"),
            &format!("{:.3}", from + change),
            &format!("{change:+.3}"),
        ]);
    }
    (table.0.len() > 1).then_some(table)
}
