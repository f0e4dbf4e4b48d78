//! A report as one web page, worst pair first.

mod pictures;

use anyhow::Result;
use html_escape::encode_safe as escape;
use pgmflow::{Plane, io};
use pgmflow_benchmark::{Outcome, PairReport, Report};

use self::pictures::Pictures;

/// The pictures of the worst pairs so far, worst first.
pub struct Gallery {
    room: usize,
    shown: Vec<(PairReport, Pictures)>,
}

/// The benchmark's main figure.
fn badness(pair: &PairReport) -> f64 {
    pair.figures().next().map_or(0.0, |(_, figure)| figure.value())
}

impl Gallery {
    pub fn new(room: usize) -> Self {
        Self { room, shown: Vec::new() }
    }

    pub fn offer(&mut self, outcome: Outcome) -> Result<()> {
        let rank = self.shown.partition_point(|(pair, _)| badness(pair) >= badness(outcome.report));
        if rank < self.room {
            self.shown.insert(rank, (outcome.report.clone(), Pictures::draw(outcome)?));
            self.shown.truncate(self.room);
        }
        Ok(())
    }

    pub fn page(&self, report: &Report) -> String {
        let mut rest = Vec::from_iter(report.pairs());
        rest.retain(|pair| self.shown.iter().all(|(shown, _)| shown != *pair));
        rest.sort_by(|a, b| badness(b).total_cmp(&badness(a)));
        let rest: String =
            rest.iter().map(|pair| format!("<li><b>{}</b> {}</li>\n", name(pair), figures(pair))).collect();
        let shown: String = (self.shown.iter().enumerate())
            .map(|(rank, (pair, pictures))| section(rank + 1, pair, pictures))
            .collect();
        format!(
            "<!doctype html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n\
             <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
             <meta http-equiv=\"Content-Security-Policy\" \
             content=\"default-src 'none'; img-src data:; style-src 'unsafe-inline'\">\n\
             <title>{title}</title>\n<style>\n{style}</style>\n<h1>{title}</h1>\n{summary}\n\
             <h2>Pairs, worst first</h2>\n<p class=\"legend\">Error in pixels: {legend} Black has no truth.</p>\n\
             {shown}<ol start=\"{next}\">\n{rest}</ol>\n</html>\n",
            title = escape(&format!("{} on {}", report.label(), report.benchmark())),
            style = include_str!("style.css"),
            summary = summary(report),
            legend = legend(),
            next = self.shown.len() + 1,
        )
    }
}

/// The printed report: lines of text, then a Markdown table.
fn summary(report: &Report) -> String {
    let text = report.to_string();
    let (notes, table) = text.rsplit_once("\n\n").unwrap_or_default();
    let notes: String = notes.lines().map(|line| format!("<p>{}</p>", escape(line))).collect();
    let rows = table.lines().filter(|line| !line.starts_with("| ---")).map(|line| {
        let cells = line.trim_matches('|').split('|').map(|cell| format!("<td>{}</td>", escape(cell.trim())));
        format!("<tr>{}</tr>\n", cells.collect::<String>())
    });
    format!("{notes}\n<table>\n{}</table>", rows.collect::<String>())
}

fn legend() -> String {
    let swatch = |error: f32| {
        let colour = io::color_error(Plane::from_fn(1, 1, |_, _| error).view());
        let [r, g, b] = [0, 1, 2].map(|channel| colour.as_slice()[channel]);
        format!("<span><i style=\"background: rgb({r} {g} {b})\"></i>{error}</span>")
    };
    [0.0, 0.5, 1.0, 3.0, 6.0, 12.0, 24.0, 48.0].map(swatch).concat()
}

fn name(pair: &PairReport) -> String {
    escape(&format!("{}/{}", pair.subset(), pair.name())).into_owned()
}

fn figures(pair: &PairReport) -> String {
    let figures = pair.figures().map(|(name, figure)| format!("{} {:.3}, ", escape(name), figure.value()));
    format!("{}{:.0} ms", figures.collect::<String>(), 1e3 * pair.seconds())
}

fn section(rank: usize, pair: &PairReport, pictures: &Pictures) -> String {
    let flow = format!("estimate, full colour at {:.1} px", pictures.scale);
    let captions = ["first frame", &flow, "error", "truth, on the same scale"];
    let addresses = [&pictures.frame, &pictures.flow, &pictures.error, &pictures.truth];
    let tiles = captions.iter().zip(addresses).map(|(caption, address)| {
        format!(
            "<figure><img alt=\"{caption}\" src=\"{address}\"><figcaption>{caption}</figcaption></figure>\n"
        )
    });
    let tiles: String = tiles.collect();
    format!(
        "<section>\n<h3>{rank}. {}</h3>\n<p>{}</p>\n<div>\n{tiles}</div>\n</section>\n",
        name(pair),
        figures(pair)
    )
}
