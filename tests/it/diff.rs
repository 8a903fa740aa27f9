//! `farspice diff`: the circuit by meaning, and the results.

use crate::regression::{LOW_PASS, RESTYLED};
use crate::support::{Folder, Output, output_of, shipped};

fn diff(old: &str, new: &str, options: &[&str]) -> Output {
    Folder::new()
        .write("old.cir", old)
        .write("new.cir", new)
        .farspice(&[&["diff", "old.cir", "new.cir"], options].concat())
}

/// The lines of the circuit's diff between two sets of cards, with `;` for the end of a line.
#[track_caller]
fn changes(old: &str, new: &str) -> Vec<String> {
    let [old, new] = [old, new].map(|cards| format!("Title\n{}\n", cards.replace("; ", "\n")));
    let output = diff(&old, &new, &["--circuit-only"]);
    let lines: Vec<String> =
        output.stdout.lines().filter_map(|line| line.strip_prefix("  ")).map(String::from).collect();
    output.expect(i32::from(!lines.is_empty()));
    lines
}

const NONE: [&str; 0] = [];

#[test]
fn the_papers_phase_shifters_and_their_effect_are_shown() {
    let [old, new] = ["lpda8", "lpda8-mtm"].map(shipped);
    let shown = Folder::new().farspice(&["diff", old.to_str().unwrap(), new.to_str().unwrap()]).expect(1).stdout;
    let is_shifter = |line: &&str| line.starts_with("  + X") && (line.contains("rhcell") || line.contains("lhcell"));
    assert_eq!(shown.lines().filter(is_shifter).count(), 6, "{shown}");
    let fidelity = shown.lines().find(|line| line.contains("~ fidelity ")).unwrap();
    assert!(fidelity.contains("73.85 %") && fidelity.contains("92.65 %"), "{shown}");
}

#[test]
fn restyling_is_the_same_and_a_tenth_of_a_percent_is_not() {
    assert!(diff(LOW_PASS, RESTYLED, &[]).expect(0).stdout.ends_with("Circuit: the same\n\nResults: the same\n"));
    let moved = LOW_PASS.replace("1n", "1.001n");
    insta::assert_snapshot!(diff(RESTYLED, &moved, &[]).expect(1).stdout);
    assert!(diff(LOW_PASS, &moved, &["--rtol", "1%"]).expect(1).stdout.contains("the same within the tolerance"));
    diff(LOW_PASS, &moved, &["--results-only", "--rtol", "0.11%"]).expect(0);
    diff(LOW_PASS, &moved, &["--results-only", "--rtol", "0.09%"]).expect(1);
    diff(LOW_PASS, &moved, &["--results-only", "--atol", "1k"]).expect(0);
}

#[test]
fn json_gives_the_largest_deviation_that_theory_does() {
    let json = diff(LOW_PASS, &LOW_PASS.replace("1n", "1.2n"), &["--format", "json"]).expect(1).json();
    assert_eq!((&json["format"], &json["same"]), (&1.into(), &false.into()));
    assert_eq!(json["circuit"][0]["name"], "c1");
    assert_eq!(json["circuit"][0]["details"][0]["new"], 1.2e-9);
    let response = |f: f64, c: f64| 1.0 / farspice::Complex64::new(1.0, std::f64::consts::TAU * f * 1e3 * c);
    let sizes = (0..=40)
        .map(|k| 1e3 * 10f64.powf(k as f64 / 10.0))
        .map(|f| (f, (response(f, 1e-9) - response(f, 1.2e-9)).norm()));
    let (at, size) = sizes.max_by(|a, b| a.1.total_cmp(&b.1)).unwrap();
    let deviation = &json["results"][0]["traces"][0]["deviation"];
    assert!((deviation["at"].as_f64().unwrap() / at - 1.0).abs() < 1e-9);
    assert!((deviation["size"].as_f64().unwrap() / size - 1.0).abs() < 1e-9);
}

#[test]
fn parts_are_added_removed_changed_and_reconnected() {
    assert_eq!(
        changes("R1 a b 1k; R2 b 0 1k; C1 a 0 1p; L1 a b 1n", "R1 a b 2k; R2 a 0 1k; L1 a b 1n m=2; C2 b 0 1p"),
        ["~ R1: 1k → 2k", "~ R2: reconnected b 0 → a 0", "~ L1: m 1 → 2", "+ C2 b 0 1p", "- C1 a 0 1p"]
    );
    assert_eq!(changes("R1 a 0 1k; V1 a 0 ac 1", "R1 0 a r=1000 m=1; V1 0 a ac 1"), ["~ V1: reconnected a 0 → 0 a"]);
    assert_eq!(changes("R1 a 0 1", "R1 a 0 1.000000001"), ["~ R1: 1 → 1.000000001"]);
    assert_eq!(changes("X1 a b 0 rhcell c=1p z0=50", "X1 a b 0 lhcell c=1p z0=50"), ["~ X1: kind rhcell → lhcell"]);
}

#[test]
fn what_a_part_refers_to_is_part_of_it() {
    let coils = "L1 a 0 1n; L2 b 0 1n; L3 c 0 1n; V1 a 0; V2 b 0";
    let with = |old, new| changes(&format!("{coils}; {old}"), &format!("{coils}; {new}"));
    assert_eq!(with("K1 L1 L2 0.5", "K1 L1 L3 0.5").len(), 1);
    assert_eq!(with("F1 c 0 V1 2", "F1 c 0 V2 2").len(), 1);
    assert_eq!(with("E1 c 0 a b 2", "E1 c 0 b a 2").len(), 1);
    assert_eq!(with("B1 c 0 v=2*v(a)", "B1 c 0 v=3*v(a)").len(), 1);
    assert_eq!(with("B1 c 0 v=2*v(a)+v(b)", "b1 c 0 V = v(b) + 2.0*V(a)"), NONE);
    assert_eq!(with("R1 c 0 {sqrt(freq)}", "R1 c 0 {sqrt(2*freq)}").len(), 1);
    assert_eq!(
        with("R1 c 0 1k film; .model film r tc1=1m; .temp 50", "R1 c 0 1k film; .model film r tc1=2m; .temp 50").len(),
        1
    );
}

#[test]
fn a_renamed_node_is_one_line() {
    let old = "V1 in 0 ac 1; R1 in mid 1; R2 mid 0 1; C1 mid 0 1p";
    assert_eq!(changes(old, &old.replace("mid", "tap")), ["~ node mid: renamed to tap"]);
}

#[test]
fn a_parameter_is_shown_once_with_what_it_moves() {
    let old = ".param c=1p twice={2*c} top=1g; .func half(x) {x/2}; C1 a 0 {c}; C2 a 0 {half(twice)}; C3 a 0 {c}; \
               R1 a 0 1; .ac lin 3 1meg {top}";
    let new = old.replace("c=1p", "c=2p").replace("C3 a 0 {c}", "C3 a 0 5p").replace("1g", "2g");
    assert_eq!(
        changes(old, &new),
        [
            "~ .param c: 1p → 2p",
            "    ~ .param twice: 2p → 4p",
            "    ~ C1: 1p → 2p",
            "    ~ C2: 1p → 2p",
            "~ .param top: 1g → 2g",
            "    ~ .ac: lin 3 1meg 1g → lin 3 1meg 2g",
            "~ C3: 1p → 5p",
        ]
    );
}

#[test]
fn a_subcircuit_instance_is_one_line() {
    let old =
        ".param k=1; .subckt pad a b r=1; R1 a m {r}; R2 m b {r}; C1 m 0 {k*1p}; .ends; X1 p q pad r=5; X2 q 0 pad";
    assert_eq!(changes(old, &old.replace("r=5", "r=6")), ["~ X1: r 5 → 6"]);
    assert_eq!(changes(old, &old.replace("X1 p q", "X1 q p")), ["~ X1: reconnected p q → q p"]);
    assert_eq!(changes(old, &format!("{old}; X3 p 0 pad")), ["+ X3 p 0 pad"]);
    assert_eq!(changes(old, &old.replace("X2 q 0 pad", "X2 q 0 pad r=1")), NONE);
    assert_eq!(
        changes(old, &old.replace("a m {r}", "a m {2*r}")),
        ["~ X1: inside, r1 changed", "~ X2: inside, r1 changed"]
    );
    assert_eq!(
        changes(old, &old.replace("k=1", "k=2")),
        ["~ .param k: 1 → 2", "    ~ X1: inside, c1 changed", "    ~ X2: inside, c1 changed"]
    );
}

#[test]
fn analyses_and_other_cards_are_compared_by_meaning() {
    let with = |old, new| changes(&format!("V1 a 0 ac 1; R1 a 0 1; {old}"), &format!("V1 a 0 ac 1; R1 a 0 1; {new}"));
    assert_eq!(with(".ac lin 3 1k 2k", ".ac lin 4 1k 2k"), ["~ .ac: lin 3 1k 2k → lin 4 1k 2k"]);
    assert_eq!(
        with(".ac lin 3 1k 2k; .print ac v(a) i(v1)", ".print ac i(V1); .print ac v(A); .ac lin 3 1e3 {2*1k}"),
        NONE
    );
    assert_eq!(with(".ac lin 3 1k 2k; .print ac v(a)", ".ac lin 3 1k 2k; .print ac v(a) i(v1)"), ["+ .print i(v1)"]);
    assert_eq!(with(".ac lin 3 1 2; .print ac vdb(a)", ".ac lin 3 1 2; .save db(v(a,0))"), NONE);
    assert_eq!(with(".tolerance r* 5%; .compare rtol=1%", ".tolerance R* 0.05; .compare rtol=0.01"), NONE);
    assert_eq!(with(".tolerance r* 5%", ".tolerance r* 2%"), ["~ .tolerance: r* 5% → r* 2%"]);
    let stepped = ".param c=1n; .step param c list 1n 2n";
    assert_eq!(changes(&format!("{stepped}; C1 a 0 {{c}}"), &format!("{stepped}; C1 a 0 1n")), ["~ C1: 2n → 1n"]);
    assert_eq!(with(".ac lin 3 1 2; .meas ac m max vm(a)", ".ac lin 3 1 2; .meas ac m min vm(a)").len(), 1);
}

#[test]
fn a_changed_data_file_changes_its_part() {
    let folder = Folder::new();
    for (side, reflection) in [("a", "0.5"), ("b", "5e-1"), ("c", "0.6")] {
        folder.write(&format!("{side}/x.cir"), "Load\nX1 a 0 touchstone file=\"load.s1p\"\n");
        folder.write(&format!("{side}/load.s1p"), format!("# GHz S RI R 50\n1 {reflection} 0\n2 0 0\n"));
    }
    folder.farspice(&["diff", "a/x.cir", "b/x.cir"]).expect(0);
    assert!(folder.farspice(&["diff", "a/x.cir", "c/x.cir"]).expect(1).stdout.contains("~ X1: data changed"));
}

#[test]
fn one_file_is_compared_under_two_sets_of_values() {
    let folder = Folder::new();
    let under = |options: &[&str]| folder.write("a.cir", LOW_PASS).farspice(&[&["diff", "a.cir"], options].concat());
    let shown = under(&["--set-old", "r=2k", "--set-new", "r=3k"]).expect(1).stdout;
    assert!(shown.contains("+++ a.cir r=3k") && shown.contains("~ .param r: 2k → 3k\n      ~ R1: 2k → 3k"), "{shown}");
    assert!(under(&["--set", "r=5", "--set-new", "C1=2n"]).expect(1).stdout.contains("Circuit\n  ~ C1: 1n → 2n\n\n"));
    under(&["--set-new", "r=1000"]).expect(0);
    assert!(under(&["--set-new", "nothing=1"]).expect(2).stderr.contains("`nothing`"));
    assert!(under(&[]).expect(2).stderr.contains("--rev"));
}

#[test]
fn nec_decks_are_compared_too() {
    let deck = |half: &str| {
        format!("CE\nGW 1 9 0 0 -{half} 0 0 {half} 0.001\nGE 0\nEX 0 1 5 0 1 0\nFR 0 2 0 0 290 10\nXQ\nEN\n")
    };
    let folder = Folder::new();
    folder.write("a.nec", deck("0.24")).write("b.nec", deck("2.4e-1")).write("c.nec", deck("0.25"));
    folder.farspice(&["diff", "a.nec", "b.nec"]).expect(0);
    let shown = folder.farspice(&["diff", "a.nec", "c.nec"]).expect(1).stdout;
    assert!(shown.contains("z2 0.24 → 0.25") && shown.contains(" moved by "), "{shown}");
}

#[test]
fn colour_is_for_terminals_and_plots_show_both_variants() {
    let folder = Folder::new();
    folder.write("a.cir", LOW_PASS).write("b.cir", LOW_PASS.replace("1n", "2n"));
    assert!(!folder.farspice(&["diff", "a.cir", "b.cir", "-o", "x.html"]).expect(1).stdout.contains('\x1b'));
    assert!(["<svg", "a.cir", "b.cir", "1n → 2n"].iter().all(|part| folder.read("x.html").contains(part)));
    let mut forced = folder.command(&["diff", "a.cir", "b.cir"]);
    assert!(output_of(forced.env("CLICOLOR_FORCE", "1").env_remove("NO_COLOR")).stdout.contains("\x1b[33m~ C1"));
}

#[test]
fn bad_input_is_exit_2() {
    assert!(diff(LOW_PASS, &LOW_PASS.replace("{r}", "{r"), &[]).expect(2).stderr.contains("new.cir:4"));
    assert!(
        diff(&LOW_PASS.replace("lin", "").replace("dec", "decade?"), LOW_PASS, &["--circuit-only"])
            .expect(2)
            .stderr
            .contains("old.cir:6")
    );
    let shorted = diff(LOW_PASS, &LOW_PASS.replace(".end", "V2 in 0 ac 2"), &[]).expect(2);
    assert!(shorted.stdout.contains("+ V2"), "{}", shorted.stdout);
    for options in [["--rtol", "-1"], ["--atol", "nan"], ["-o", "x.csv"], ["-o", "old.cir"], ["--set", "r"]] {
        diff(LOW_PASS, LOW_PASS, &options).expect(2);
    }
}
