//! What an installed command offers by itself.

use crate::support::{Folder, shipped};

#[test]
fn completions_manual_and_version_are_printed() {
    let folder = Folder::new();
    assert!(folder.farspice(&["completions", "bash"]).expect(0).stdout.contains("--threads"));
    assert!(folder.farspice(&["man"]).expect(0).stdout.contains(".TH farspice 1"));
    assert!(folder.farspice(&["--version"]).expect(0).stdout.contains(env!("CARGO_PKG_VERSION")));
}

#[test]
fn every_subcommand_has_an_example_in_its_help() {
    let folder = Folder::new();
    let overview = folder.farspice(&["--help"]).expect(0).stdout;
    let listed = overview.lines().skip_while(|line| *line != "Commands:").skip(1).take_while(|line| !line.is_empty());
    let names: Vec<_> =
        listed.filter_map(|line| line.split_whitespace().next()).filter(|name| *name != "help").collect();
    assert!(names.contains(&"man"), "{overview}");
    for name in names {
        let help = folder.farspice(&[name, "--help"]).expect(0).stdout;
        assert!(help.contains("Example") && help.contains(&format!("  farspice {name}")), "{help}");
    }
}

#[test]
fn every_shipped_netlist_is_an_example_that_runs_in_an_empty_folder() {
    let folder = Folder::new();
    let listing = folder.farspice(&["example"]).expect(0).stdout;
    for entry in std::fs::read_dir(shipped("any").parent().unwrap()).unwrap() {
        let file = entry.unwrap().file_name().into_string().unwrap();
        let Some(name) = file.strip_suffix(".cir") else { continue };
        assert!(listing.lines().any(|line| line.starts_with(&format!("{name} "))), "{name} is not listed");
        folder.farspice(&["example", name, "-o", &file]).expect(0);
        assert!(folder.farspice(&["check", &file]).expect(0).stderr.contains("0 errors, 0 warnings"), "{name}");
    }
    assert!(folder.farspice(&["run", "lpda10-mtm.cir"]).expect(0).stdout.contains("fidelity"));
    folder.write("mine.cir", "edited").farspice(&["example", "yagi", "-o", "mine.cir"]).expect(2);
    assert_eq!(folder.read("mine.cir"), "edited");
}

#[test]
fn the_netlists_in_the_docs_run() {
    for page in [include_str!("../../README.md"), include_str!("../../docs/netlist.md")] {
        let text = page.split("```spice").nth(1).unwrap().split("```").next().unwrap().trim_start();
        let report = farspice::Netlist::parse(text).unwrap().run().unwrap();
        assert!(report.passed() && report.warnings.is_empty() && !report.assertions.is_empty(), "{text}");
    }
}
