//! `run --shard` and `merge` give what one run gives, and nothing else.

use crate::support::{Folder, Output, shipped};

const FILTER: &str = "A filter
.param r=50
.include Parts/Shunt.inc
.lib absent.lib
P1 in 0 port=1
R1 in out {r}
P2 out 0 port=2
.sp dec 7 1meg 1g
.meas ac corner when db(s(2,1))=-6
.meas ac never when db(s(2,1))=6
.assert corner > 60meg
";

const ANTENNA: &str = "Two dipoles
V1 a 0 AC 1
R1 a b 10
Xd1 b 0 dipole len=60mm radius=0.5mm
Xd2 0 0 dipole len=66mm radius=0.5mm x=30mm
.ac lin 61 1g 3g
.print ac zin(V1) gain(90,0) phasecenter(90,0)
.meas ac best max gain(90,180)
.pulse V1 shape=dgauss width=100p fmin=1g fmax=3g theta=90 phi=180
.pattern freq=2g cut=h step=30
.sens best wrt=[r1]
";

const FORMATS: [&str; 8] = ["summary", "table", "csv", "json", "raw", "raw-ascii", "svg", "html"];

fn folder_with(netlist: &str) -> Folder {
    let folder = Folder::new();
    folder.write("main.cir", netlist).write("parts/shunt.inc", "C1 out 0 47p\n");
    folder
}

/// Makes the shares in `from`, and moves them to a folder that has nothing else. Gives their names, last first.
fn shares(from: &Folder, count: usize, options: &[&str]) -> (Folder, Vec<String>) {
    let elsewhere = Folder::new();
    let make = |index| {
        let (shard, name) = (format!("{index}/{count}"), format!("{index}.share"));
        let path = elsewhere.path().join(&name);
        let arguments = [&["run", "main.cir", "--shard", &shard, "-o", path.to_str().unwrap()], options].concat();
        let output = from.farspice(&arguments).expect(0);
        assert_eq!(output.stdout + &output.stderr, "");
        name
    };
    let names = (1..=count).rev().map(make).collect();
    (elsewhere, names)
}

/// Gives the last format's output.
#[track_caller]
fn assert_same(netlist: &str, count: usize, options: &[&str], formats: &[&str]) -> Output {
    let folder = folder_with(netlist);
    let (elsewhere, names) = shares(&folder, count, options);
    let options = options.strip_suffix(&["--format", "touchstone"]).unwrap_or(options);
    let compare = |format: &&str| {
        let single = folder.command(&["run", "main.cir", "--format", format]).args(options).output().unwrap();
        let merged = elsewhere.command(&["merge", "--format", format]).args(&names).output().unwrap();
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        assert_eq!(text(&merged.stderr), text(&single.stderr), "{format}");
        assert!(merged == single && !single.stdout.is_empty(), "{format}: {}", text(&single.stderr));
        Output { status: single.status.code().unwrap(), stdout: text(&single.stdout), stderr: text(&single.stderr) }
    };
    formats.iter().map(compare).collect::<Vec<_>>().pop().unwrap()
}

#[test]
fn four_shares_of_a_monte_carlo_run_equal_the_single_run() {
    let netlist = format!("{FILTER}.step param r list 50 500\n.tolerance C1 20%\n.mc trials=25 seed=7\n");
    let output = assert_same(&netlist, 4, &[], &FORMATS).expect(1);
    assert!(output.stdout.contains("yield") && output.stderr.contains("finds nothing"));
}

#[test]
fn a_single_sweep_is_shared_by_frequency() {
    assert_same(FILTER, 3, &[], &FORMATS).expect(0);
    assert_same(&format!("{FILTER}.tolerance C1 20%\n.mc trials=2\n"), 5, &[], &["json"]);
    let folder = folder_with(&FILTER.replace("dec 7", "dec 1000"));
    let size = |count| shares(&folder, count, &[]).0.path().join("1.share").metadata().unwrap().len();
    assert!(size(4) < size(2) * 6 / 10);
}

#[test]
fn options_travel_with_the_shares_even_if_some_have_no_work() {
    let options = ["--set", "r=75", "--print", "gd(s(2,1))", "--print", "Z(1,1)", "--freq", "1meg,5meg"];
    assert_same(FILTER, 2, &options, &["json"]);
    assert_same(FILTER, 4, &["--freq", "1meg,5meg"], &["json"]);
    assert_same(&ANTENNA.replace(".ac lin 61 1g 3g", ""), 2, &[], &["json"]);
}

#[test]
fn antennas_are_shared_under_both_models() {
    for model in ["emf", "mom"] {
        let netlist = format!("{ANTENNA}.antenna model={model}\n");
        assert_same(&netlist, 3, &[], &["json", "html"]);
        assert_same(&format!("{netlist}.step R1 list 1 2\n"), 2, &[], &["json", "html"]);
    }
    assert_same(ANTENNA, 2, &["--antenna-ports"], &["touchstone"]);
}

#[test]
fn a_doubt_about_one_frequency_survives_the_merge() {
    let netlist = "A lossless tank\nI1 0 a AC 1\nL1 a b 1\nC1 b 0 1\nC2 a 0 1\nL2 b 0 1\n.ac list 1 0.0983631643083 2 3 0.0983631643082\n";
    let output = assert_same(netlist, 2, &[], &["json"]);
    assert!(output.stderr.contains("warning"), "{}", output.stderr);
}

#[test]
fn a_touchstone_file_needs_shares_that_hold_all_of_s() {
    assert_same(FILTER, 2, &[], &["touchstone"]);
    let netlist = std::fs::read_to_string(shipped("filter")).unwrap();
    assert_same(&netlist, 2, &["--format", "touchstone"], &["touchstone"]);
    let (folder, _) = shares(&folder_with(&netlist), 2, &[]);
    let refused = folder.farspice(&["merge", "1.share", "2.share", "-o", "filter.s2p"]).expect(2);
    assert!(refused.stderr.contains("with `--format touchstone`"), "{}", refused.stderr);
}

#[test]
fn a_missing_repeated_truncated_or_foreign_share_is_refused_by_name() {
    let source = folder_with(FILTER);
    let (folder, _) = shares(&source, 3, &[]);
    let bytes = |folder: &Folder| std::fs::read(folder.path().join("2.share")).unwrap();
    let refuses = |content: &[u8], expected: &str| {
        folder.write("odd", content);
        let output = folder.farspice(&["merge", "1.share", "odd", "3.share", "-o", "out.csv"]).expect(2);
        assert!(output.stderr.contains("odd") && output.stderr.contains(expected), "{}", output.stderr);
        assert!(!folder.path().join("out.csv").exists());
    };
    assert!(folder.farspice(&["merge", "3.share", "1.share"]).expect(2).stderr.contains("lacks 1 share: 2/3"));
    assert!(folder.farspice(&["merge", "1.share", "4.share"]).expect(2).stderr.contains("cannot read 4.share"));
    refuses(&std::fs::read(folder.path().join("1.share")).unwrap(), "repeats share 1/3");
    let whole = bytes(&folder);
    [0, 5, 20, 100, whole.len() - 1].into_iter().for_each(|length| refuses(&whole[..length], "is truncated"));
    let mut flipped = whole.clone();
    flipped[whole.len() - 9] ^= 1;
    refuses(&flipped, "is damaged");
    refuses(&whole.repeat(2), "is damaged");
    refuses(FILTER.as_bytes(), "is not a share");
    refuses(b"farspice share 2 9.0.0\n", "has format 2");
    refuses(b"farspice share 1 9.0.0 0 0\n", "is from farspice 9.0.0");
    refuses(&bytes(&shares(&source, 2, &[]).0), "the number of shares");
    refuses(&bytes(&shares(&source, 3, &["--set", "r=1"]).0), "`--set`");
    source.write("parts/shunt.inc", "C1 out 0 48p\n");
    refuses(&bytes(&shares(&source, 3, &[]).0), "shunt.inc");
}

#[test]
fn a_shard_that_cannot_run_writes_nothing() {
    let folder = folder_with(FILTER);
    folder.write("broken.cir", "Broken\nR1 a 0\n").write("idle.cir", "No analysis\nR1 a 0 1\n");
    for (file, shard) in [("main.cir", "0/4"), ("main.cir", "5/4"), ("broken.cir", "4/4"), ("idle.cir", "4/4")] {
        folder.farspice(&["run", file, "--shard", shard, "-o", "x.share"]).expect(2);
        assert!(!folder.path().join("x.share").exists());
    }
    folder.farspice(&["run", "main.cir", "--shard", "1/2"]).expect(2);
    folder.farspice(&["run", "main.cir", "--shard", "1/2", "-o", "main.cir"]).expect(2);
    assert_eq!(folder.read("main.cir"), FILTER);
}
