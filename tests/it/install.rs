//! What an installed command offers by itself.

use crate::support::Folder;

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
