//! A report as a Markdown table.

use std::fmt;

use indexmap::{IndexMap, IndexSet};

use crate::report::{Average, Stored, Subset};
use crate::{Report, rules};

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Stored { benchmark, whole_count, settings, subsets, .. } = &self.0;
        write!(f, "{benchmark}, {}, {} thread(s)", settings.label, settings.threads)?;
        if let Some(simd) = &settings.simd {
            write!(f, ", {simd}")?;
        }
        if settings.skip_invalid {
            write!(f, ", invalid pixels left out")?;
        }
        if let Some(whole) = whole_count.filter(|_| self.is_partial()) {
            let count = self.pairs().len();
            write!(f, "\nPartial: {count} of {whole} pairs, so not comparable with published figures.")?;
        }
        writeln!(f)?;

        let rows = rows(subsets);
        let width = |column: usize| rows.iter().map(|row| row[column].chars().count()).fold(3, usize::max);
        let rule = (0..=subsets.len()).map(|column| "-".repeat(width(column))).collect();
        for row in [&rows[0], &rule].into_iter().chain(&rows[1..]) {
            write!(f, "\n|")?;
            for (column, cell) in row.iter().enumerate() {
                write!(f, " {cell:0$} |", width(column))?;
            }
        }
        Ok(())
    }
}

fn rows(subsets: &IndexMap<String, Subset>) -> Vec<Vec<String>> {
    let row = |title: &str, cell: &dyn Fn(&Subset) -> Option<String>| {
        let cells = subsets.values().map(|subset| cell(subset).unwrap_or_else(|| "-".into()));
        [title.to_owned()].into_iter().chain(cells).collect()
    };
    let mut rows = vec![
        [String::new()].into_iter().chain(subsets.keys().cloned()).collect(),
        row("pairs", &|subset| Some(subset.pairs.to_string())),
    ];
    let mut figures: IndexMap<_, _> = subsets.values().flat_map(|subset| subset.figures.clone()).collect();
    rules::sort(&mut figures);
    for name in figures.keys() {
        let is_percent = ["Out", "Fl", "Density"].iter().any(|start| name.starts_with(start));
        rows.push(row(name, &|subset| {
            let Average { value, pairs } = *subset.figures.get(name)?;
            let value = if is_percent { format!("{value:.2} %") } else { format!("{value:.3}") };
            Some(if pairs < subset.pairs { format!("{value} ({pairs} of {})", subset.pairs) } else { value })
        }));
    }
    for stage in subsets.values().flat_map(|subset| subset.seconds.keys()).collect::<IndexSet<_>>() {
        let cell = |subset: &Subset| Some(format!("{:.1} ms", 1e3 * subset.seconds.get(stage)?));
        rows.push(row(&format!("time: {stage}"), &cell));
    }
    rows
}
