//! `ablate`: changes to `pgm-c`, one at a time.

mod features;
#[path = "../../../examples/flowfields/mod.rs"]
mod flowfields;
mod variants;

use std::num::NonZeroUsize;

use anyhow::Result;
use pgmflow_benchmark::{Dataset, Figure, Scoring};

use self::variants::{BASELINE, Group, Variant};
use crate::data::{Collection, describe};
use crate::interval::mean;
use crate::output::{Table, print, progress};
use crate::settings::pool;
use crate::standings::Standing;

#[derive(clap::Args)]
pub struct Args {
    /// Only these groups [default: all, or none with --try]
    #[arg(long, value_delimiter = ',', value_name = "GROUP")]
    only: Vec<Group>,
    /// A change of your own, as TOML laid over pgm-c; may be repeated
    #[arg(long = "try", value_name = "TOML")]
    overlays: Vec<String>,
    /// [default: all cores]
    #[arg(long)]
    threads: Option<NonZeroUsize>,
    #[command(flatten)]
    data: Collection,
}

impl Args {
    pub fn run(&self) -> Result<()> {
        let everything = self.only.is_empty() && self.overlays.is_empty();
        let mut variants = vec![Variant::preset(BASELINE)];
        variants.extend(
            variants::all().into_iter().filter(|variant| everything || self.only.contains(&variant.group)),
        );
        let own =
            |toml: &String| Variant::overlay(Group::Choices, format!("`{}`", toml.replace('\n', "; ")), toml);
        variants.extend(self.overlays.iter().map(own));
        let sets = self.data.open()?;
        // A misspelt key must show before the long run.
        variants.iter().try_for_each(|variant| variant.estimator(sets[0].benchmark()).map(drop))?;

        let pool = pool(self.threads)?;
        let standings = pool.install(|| measure(&variants, &sets))?;
        let (data, threads) = (describe(&sets), pool.current_num_threads());
        print(format_args!(
            "{data}; {threads} thread(s). Error is relative to {BASELINE}.\n\n{}",
            table(&standings)
        ))
    }
}

fn measure(variants: &[Variant], sets: &[Dataset]) -> Result<Vec<Standing>> {
    let bar = progress("", variants.len() * sets.iter().map(|data| data.pairs().len()).sum::<usize>());
    let measure_one = |variant: &Variant| {
        bar.set_message(variant.name.clone());
        let mut standing = Standing::new(&variant.name);
        for data in sets {
            let scoring = Scoring::new(data).with_matches(true).with_observer(|_| {
                bar.inc(1);
                Ok(())
            });
            standing.reports.push(scoring.run(&mut variant.estimator(data.benchmark())?)?);
        }
        Ok(standing)
    };
    variants.iter().map(measure_one).collect()
}

/// The first standing is the baseline.
fn table(standings: &[Standing]) -> Table {
    let mut header = Vec::from(["", "error", "95 % interval", "verdict"].map(String::from));
    header.extend(standings[0].headlines().into_iter().map(|headline| headline.title));
    header.extend(["right matches", "ms a pair"].map(String::from));
    let mut table = Table::new(header);
    for (index, standing) in standings.iter().enumerate() {
        let error = standing.log_error(&standings[0]);
        let mut row = vec![standing.name.clone(), format!("{:.3}", error.value.exp())];
        row.extend(match index {
            0 => ["-".into(), "baseline".into()],
            _ => [error.describe(|bound| format!("{:.3}", bound.exp())), error.verdict().into()],
        });
        row.extend(standing.headlines().into_iter().map(|headline| headline.text));
        let precision = Figure::pool(standing.pairs().filter_map(|(_, pair)| pair.figure("Match-precision")));
        row.push(precision.map_or("-".into(), |precision| format!("{:.2} %", 100.0 * precision.value())));
        let seconds = mean(standing.pairs().map(|(_, pair)| pair.seconds())).expect("a run has pairs");
        row.push(format!("{:.0}", 1e3 * seconds));
        table.push(row);
    }
    table
}
