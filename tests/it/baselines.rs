//! The netlists in `netlists/` pass their assertions, their baselines and their snapshots.

use std::path::{Path, PathBuf};

use farspice::{Baseline, Netlist, Report};
use insta::{Comparator, Snapshot};
use walkdir::WalkDir;

use crate::support::{Folder, output_of};

fn shipped_files() -> Vec<(String, PathBuf)> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("netlists");
    let files = WalkDir::new(&root).sort_by_file_name().into_iter().map(|entry| entry.unwrap().into_path());
    let named = |path: PathBuf| (path.strip_prefix(&root).unwrap().to_str().unwrap().to_owned(), path);
    files.filter(|path| path.is_file()).map(named).collect()
}

#[test]
fn a_copy_of_the_suite_passes_on_every_simd_path_and_thread_count() {
    let folder = Folder::new();
    for (name, path) in shipped_files() {
        folder.write(&format!("copy/{name}"), std::fs::read(path).unwrap());
    }
    // A path that the processor lacks stands for the fastest that it has.
    for (simd, threads) in [("", "2"), ("avx2", "3"), ("portable", "1")] {
        let output = output_of(folder.command(&["test", "--threads", threads]).env("FARSPICE_SIMD", simd)).expect(0);
        assert!(output.stdout.contains("lpda10-mtm.cir"), "{}", output.stdout);
    }
}

/// Lets insta judge a snapshot by the tolerance of `farspice test`, since rounded text differs between processors.
#[derive(Clone)]
struct WithinTolerance(Report);

impl Comparator for WithinTolerance {
    fn matches(&self, reference: &Snapshot, _: &Snapshot) -> bool {
        let stored = reference.as_text().and_then(|text| Baseline::parse("the snapshot", text.to_string()).ok());
        stored.is_some_and(|stored| stored.compare(&self.0).is_same())
    }

    fn dyn_clone(&self) -> Box<dyn Comparator> {
        Box::new(self.clone())
    }
}

/// The traces are in the baselines already, so a snapshot holds only the figures that a reader would quote.
#[test]
fn every_netlist_has_assertions_and_its_figures_match_their_snapshot() {
    for (name, path) in shipped_files() {
        let Some(stem) = name.strip_suffix(".cir") else { continue };
        let mut report = Netlist::load(&path).unwrap().run().unwrap();
        assert!(!report.assertions.is_empty() && report.passed(), "{name}");
        report.results.retain(|outcome| !outcome.values.is_empty());
        report.results.iter_mut().for_each(|outcome| outcome.traces.clear());
        let figures = Baseline::of(&report).to_string();
        insta::with_settings!({comparator => Box::new(WithinTolerance(report)), omit_expression => true}, {
            insta::assert_snapshot!(stem, figures);
        });
    }
}
