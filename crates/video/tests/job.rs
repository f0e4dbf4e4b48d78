//! What only a caller of the library can do. The command's tests cover the rest.

use std::{
    fs,
    ops::ControlFlow,
    path::{Path, PathBuf},
};

use pgmflow::{
    Estimator, FlowField, Preset, io,
    stages::{Pair, RefinementStage, StageError},
};
use pgmflow_scenes::Scene;
use pgmflow_video::{Error, Job};
use tempfile::TempDir;

fn clip(frames: usize) -> (TempDir, Job, PathBuf) {
    let folder = tempfile::tempdir().unwrap();
    let scene = Scene::translation(48, 32, [2.0, 1.0]);
    for t in 0..frames {
        io::write_picture(folder.path().join(format!("{t}.png")), scene.frame(t).view()).unwrap();
    }
    let output = folder.path().join("out");
    let job = Job::new(folder.path(), &output);
    (folder, job, output)
}

fn estimator() -> Estimator {
    Estimator::new(Preset::default())
}

#[test]
fn progress_counts_every_pair_and_can_stop_the_job() {
    let (_folder, job, _) = clip(9);
    let stop = |progress: pgmflow_video::Progress| {
        if progress.done == 3 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    };
    assert!(matches!(job.run_with_progress(&mut estimator(), stop), Err(Error::Stopped)));

    let mut seen = Vec::new();
    let summary = job.run_with_progress(&mut estimator(), |progress| {
        seen.push((progress.done, progress.skipped, progress.total));
        ControlFlow::Continue(())
    });
    assert_eq!(summary.map(|summary| (summary.written, summary.skipped)).unwrap(), (5, 3));
    assert_eq!(seen, (1..=8).map(|done| (done, done.min(3), 8)).collect::<Vec<_>>());
}

#[test]
fn a_running_job_admits_its_duplicate_and_no_other() {
    let (_folder, job, _) = clip(4);
    let mut others = Vec::new();
    let summary = job.run_with_progress(&mut estimator(), |progress| {
        if progress.done == 1 {
            others.push(job.run(&mut estimator()));
            others.push(job.clone().with_step(2).with_overwrite(true).run(&mut estimator()));
        }
        ControlFlow::Continue(())
    });
    assert!(summary.unwrap().problems.is_empty());
    assert!(matches!(others[..], [Ok(_), Err(Error::InUse { .. })]), "{others:?}");
}

#[test]
fn extras_can_be_added_later_and_a_record_without_results_binds_nobody() {
    let (_folder, job, output) = clip(3);
    let job = job.with_frames(..=1);
    assert_eq!(job.run(&mut estimator()).unwrap().written, 1);
    fs::remove_file(output.join("0.flo")).unwrap();
    assert_eq!(job.run(&mut Estimator::new(Preset::PgmG)).unwrap().written, 1);
    assert_eq!(job.with_backward(true).run(&mut Estimator::new(Preset::PgmG)).unwrap().written, 1);
    assert!(output.join("backward/0.flo").exists());
}

#[test]
fn a_stored_record_of_version_1_is_understood() {
    let (_folder, job, output) = clip(3);
    fs::create_dir(&output).unwrap();
    fs::write(output.join("0.npy"), "a result").unwrap();
    let sample = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/record-v1.json");
    fs::copy(sample, output.join(".pgmflow-video.json")).unwrap();
    // Only the record says that the `.npy` file is a result.
    assert!(matches!(job.run(&mut estimator()), Err(Error::OtherResults { .. })));
    assert_eq!(job.with_overwrite(true).run(&mut estimator()).unwrap().written, 2);
    assert!(!output.join("0.npy").exists());
}

#[test]
fn impossible_settings_are_errors() {
    let (_folder, job, _) = clip(2);
    for job in [job.clone().with_step(0), job.clone().with_max_side(0), job.with_color("c", Some(f32::NAN))] {
        assert!(matches!(job.run(&mut estimator()), Err(Error::Settings { .. })));
    }
}

fn on_threads<T: Send>(threads: usize, work: impl FnOnce() -> T + Send) -> T {
    rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(work)
}

#[test]
fn pairs_that_are_estimated_at_once_give_what_they_give_in_turn() {
    let (folder, job, output) = clip(14);
    fs::write(folder.path().join("9.png"), "no picture").unwrap();
    io::write_picture(folder.path().join("4.png"), Scene::random(48, 32, 5).frame(0).view()).unwrap();
    let run = |threads| {
        let mut estimator = estimator();
        let summary = on_threads(threads, || job.run(&mut estimator)).unwrap();
        let files = Vec::from_iter((0..13).map(|pair| fs::read(output.join(format!("{pair}.flo"))).ok()));
        fs::remove_dir_all(&output).unwrap();
        (summary.written, summary.failed, summary.cuts, files, estimator.matches().to_vec())
    };
    let in_turn = run(1);
    assert_eq!((in_turn.0, in_turn.1), (11, 2));
    assert_eq!(in_turn.2, ["3", "4"]);
    for threads in [3, 32] {
        assert!(run(threads) == in_turn, "{threads} threads");
    }
}

/// Fills each flow with the number of those before it.
struct Counter(f32);

impl RefinementStage for Counter {
    fn refine(&mut self, _: Pair<'_>, flow: &mut FlowField) -> Result<(), StageError> {
        flow.as_mut_slice().fill([self.0; 2]);
        self.0 += 1.0;
        Ok(())
    }
}

#[test]
fn a_replaced_stage_gets_every_pair_in_order() {
    let (_folder, job, output) = clip(7);
    let summary = on_threads(4, || job.run(&mut estimator().with_refinement(Counter(0.0)))).unwrap();
    assert_eq!(summary.written, 6);
    for pair in 0..6 {
        assert_eq!(
            io::read_flow(output.join(format!("{pair}.flo"))).unwrap().as_slice()[0],
            [pair as f32; 2]
        );
    }
}
