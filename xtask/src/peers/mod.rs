//! `bench-peers`: our presets and OpenCV's methods on the same pairs and threads.

mod footage;
pub mod opencv;
mod plot;
mod unseen;

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::Instant;

use anyhow::Result;
use clap::builder::PossibleValuesParser;
use pgmflow::io::{self, support::AtomicFile};
use pgmflow::{Estimator, FlowField, FrameView, Preset, Simd};
use pgmflow_benchmark::{Dataset, Scoring};

use self::opencv::OpenCv;
use crate::data::{Collection, describe};
use crate::interval::mean;
use crate::output::{Table, note, print, progress};
use crate::settings::{pool, tuned};
use crate::standings::Standing;

/// The name in `peers.py` and the name to show. The first is the baseline.
const PEERS: [(&str, &str); 6] = [
    ("dis-medium", "DIS medium"),
    ("dis-fast", "DIS fast"),
    ("dis-ultrafast", "DIS ultrafast"),
    ("farneback", "Farneback"),
    ("deepflow", "DeepFlow"),
    ("rlof", "RLOF"),
];

/// A pair is not timed again once it has taken this many seconds.
const ENOUGH_SECONDS: f64 = 0.5;

#[derive(clap::Args)]
pub struct Args {
    /// Our presets to run
    #[arg(
        long,
        value_delimiter = ',',
        value_name = "NAME",
        default_value = "instant,fast,balanced,best,pgm-c"
    )]
    presets: Vec<Preset>,
    /// OpenCV's methods to run beside DIS medium, the baseline [default: all]
    #[arg(long, value_delimiter = ',', value_name = "NAME")]
    #[arg(value_parser = PossibleValuesParser::new(PEERS.map(|peer| peer.0)))]
    peers: Vec<String>,
    /// Threads, for every method
    #[arg(long, default_value = "1")]
    threads: NonZeroUsize,
    /// The most runs of a pair; the quickest counts
    #[arg(long, value_name = "N", default_value = "3")]
    repeat: NonZeroUsize,
    /// Rendered scenes of each kind of ordinary footage, for a second table; 0 for none
    #[arg(long, value_name = "N", default_value = "4")]
    footage: usize,
    /// Rendered scenes that neither tuning nor training saw, for a third table; 0 for none
    #[arg(long, value_name = "N", default_value = "60")]
    unseen: u64,
    /// Write error against time as an SVG picture
    #[arg(long, value_name = "FILE", default_value = "peers.svg")]
    plot: PathBuf,
    /// A Python that has opencv-contrib-python-headless [default: one made in the cache]
    #[arg(long, value_name = "PROGRAM")]
    python: Option<PathBuf>,
    #[command(flatten)]
    data: Collection,
}

enum Method {
    Ours(Preset),
    Peer(&'static str),
}

struct Entrant {
    method: Method,
    standing: Standing,
    /// For each pair.
    seconds: Vec<f64>,
}

impl Entrant {
    fn new(method: Method, name: impl Into<String>) -> Self {
        Self { method, standing: Standing::new(name), seconds: Vec::new() }
    }

    fn is_ours(&self) -> bool {
        matches!(self.method, Method::Ours(_))
    }

    fn milliseconds(&self) -> f64 {
        1e3 * mean(self.seconds.iter().copied()).expect("a run has pairs")
    }

    fn error(&self, baseline: &Self) -> f64 {
        self.standing.log_error(&baseline.standing).value.exp()
    }
}

impl Args {
    pub fn run(&self) -> Result<()> {
        AtomicFile::create(&self.plot)?;
        let sets = self.data.open()?;
        let mut opencv = OpenCv::start(&self.python.clone().map_or_else(opencv::cached_python, Ok)?)?;
        let is_chosen = |key: &str| {
            key == PEERS[0].0 || self.peers.is_empty() || self.peers.iter().any(|peer| peer == key)
        };
        let peers = PEERS
            .iter()
            .filter(|peer| is_chosen(peer.0))
            .map(|&(key, name)| Entrant::new(Method::Peer(key), name));
        let ours = self
            .presets
            .iter()
            .map(|&preset| Entrant::new(Method::Ours(preset), format!("pgmflow {preset}")));
        let mut entrants: Vec<Entrant> = ours.chain(peers).collect();

        // The methods take turns set by set, so that a slow spell of the machine is shared.
        pool(Some(self.threads))?.install(|| {
            sets.iter().try_for_each(|data| {
                entrants.iter_mut().try_for_each(|entrant| self.measure(entrant, data, &mut opencv))
            })
        })?;

        let baseline = &entrants[self.presets.len()];
        let setting = format!("{} thread(s), {}, OpenCV {}", self.threads, Simd::detect(), opencv.version);
        print(format_args!("{}; {setting}. Error and time are relative to DIS medium.\n", describe(&sets)))?;
        print(format_args!("{}\n\n{}", table(&entrants, baseline), peer_wins(&entrants)))?;
        let shown = &entrants[..=self.presets.len()];
        let names: Vec<&str> = shown.iter().map(|entrant| entrant.standing.name.as_str()).collect();
        let mut estimate = |index: usize, first: FrameView, second: FrameView| match shown[index].method {
            Method::Ours(preset) => Ok(Estimator::new(preset).estimate(first, second)?),
            Method::Peer(key) => Ok(opencv.estimate(key, first, second)?.0),
        };
        if self.footage > 0 {
            print(format_args!("\n{}", footage::table(&names, self.footage, &mut estimate)?))?;
        }
        if self.unseen > 0 {
            print(format_args!("\n{}", unseen::table(&names, self.unseen, &mut estimate)?))?;
        }
        let points = entrants.iter().map(|entrant| plot::Point {
            name: &entrant.standing.name,
            is_ours: entrant.is_ours(),
            milliseconds: entrant.milliseconds(),
            error: entrant.error(baseline),
        });
        io::support::write_file(
            &self.plot,
            plot::svg(&Vec::from_iter(points), self.threads.get())?.as_bytes(),
        )?;
        note(format_args!("wrote {}", self.plot.display()));
        Ok(())
    }

    fn measure(&self, entrant: &mut Entrant, data: &Dataset, opencv: &mut OpenCv) -> Result<()> {
        type Timed<'a> = Box<dyn FnMut(FrameView, FrameView) -> Result<(FlowField, f64)> + 'a>;
        let mut timed: Timed = match entrant.method {
            Method::Peer(key) => Box::new(move |first, second| opencv.estimate(key, first, second)),
            Method::Ours(preset) => {
                let mut estimator = Estimator::from_config(tuned(preset, data.benchmark()));
                Box::new(move |first, second| {
                    let start = Instant::now();
                    Ok((estimator.estimate(first, second)?, start.elapsed().as_secs_f64()))
                })
            }
        };
        let bar =
            progress(format_args!("{} on {}", entrant.standing.name, data.benchmark()), data.pairs().len());
        let report = Scoring::new(data).run_with(|first, second| {
            let (flow, seconds) = timed(first, second)?;
            let mut runs = vec![seconds];
            while runs.len() < self.repeat.get() && runs.iter().sum::<f64>() < ENOUGH_SECONDS {
                runs.push(timed(first, second)?.1);
            }
            entrant.seconds.push(runs.into_iter().fold(seconds, f64::min));
            bar.inc(1);
            Ok(flow)
        })?;
        entrant.standing.reports.push(report);
        Ok(())
    }
}

fn table(entrants: &[Entrant], baseline: &Entrant) -> Table {
    let titles = baseline.standing.headlines().into_iter().map(|headline| headline.title);
    let mut table =
        Table::new(["method", "error", "time", "ms a pair"].map(String::from).into_iter().chain(titles));
    for entrant in entrants {
        let cells = [
            entrant.standing.name.clone(),
            format!("{:.2}", entrant.error(baseline)),
            format!("{:.2}", entrant.milliseconds() / baseline.milliseconds()),
            format!("{:.1}", entrant.milliseconds()),
        ];
        table.push(
            cells.into_iter().chain(entrant.standing.headlines().into_iter().map(|headline| headline.text)),
        );
    }
    table
}

/// For each preset, the columns of the table in which a peer has the lower value.
fn peer_wins(entrants: &[Entrant]) -> String {
    let (ours, peers): (Vec<_>, Vec<_>) = entrants.iter().partition(|entrant| entrant.is_ours());
    let line = |ours: &&Entrant| {
        let wins = peers.iter().filter_map(|peer| {
            let columns = peer.standing.headlines().into_iter().zip(ours.standing.headlines());
            let lower =
                columns.filter(|(theirs, ours)| theirs.value < ours.value).map(|(theirs, _)| theirs.title);
            let quicker = (peer.milliseconds() < ours.milliseconds()).then(|| "time".to_owned());
            let wins: Vec<String> = quicker.into_iter().chain(lower).collect();
            (!wins.is_empty()).then(|| format!("{} ({})", peer.standing.name, wins.join(", ")))
        });
        let wins = wins.reduce(|all, next| all + "; " + &next);
        format!("\n- {}: {}", ours.standing.name, wins.as_deref().unwrap_or("nowhere"))
    };
    format!("Where a peer beats a preset:\n{}", ours.iter().map(line).collect::<String>())
}
