#![no_main]

#[expect(unused_imports, reason = "no folder is read")]
#[path = "../../crates/video/src/names/mod.rs"]
mod names;

use std::{collections::BTreeSet, path::PathBuf};

use names::{Pattern, Wanted};

libfuzzer_sys::fuzz_target!(|text: &str| {
    let lines: BTreeSet<_> =
        text.lines().filter(|line| !line.starts_with('.') && !line.contains('/')).collect();
    if let Some(pattern) = text.lines().next().and_then(Pattern::new) {
        lines.iter().for_each(|line| _ = pattern.matches(line));
    }
    let paths: Vec<_> = lines.into_iter().map(PathBuf::from).collect();
    for wanted in [Wanted::Clip, Wanted::Everything, Wanted::Pairs] {
        let outcome = names::arrange(paths.clone(), wanted);
        // The order in which a file system lists them must not matter.
        assert_eq!(outcome, names::arrange(paths.iter().rev().cloned().collect(), wanted));
        let Ok(found) = outcome else {
            assert!(wanted != Wanted::Everything);
            continue;
        };
        assert!(found.gaps.iter().all(|at| at + 1 < paths.len()));
        assert!(wanted != Wanted::Pairs || found.frames.len() % 2 == 0);
        let mut all = [found.frames, found.ignored].concat();
        all.sort();
        assert_eq!(all, paths);
    }
});
