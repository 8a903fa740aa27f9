//! The command line of `farspice run`.

use crate::support::Folder;

const DIVIDER: &str = "Divider\n.param top=1k\nV1 in 0 AC 1\nR1 in out {top}\nR2 out 0 1k\n.ac lin 1001 1 2\n.print ac v(out)\n.meas ac level max vm(out)\n.assert level > 0.4\n";

fn divider() -> Folder {
    let folder = Folder::new();
    folder.write("a.cir", DIVIDER);
    folder
}

#[test]
fn the_default_view_is_short_and_a_pipe_gets_no_progress() {
    let output = divider().farspice(&["run", "a.cir"]).expect(0);
    assert!(output.stdout.lines().count() < 15 && output.stdout.contains("level") && !output.stdout.contains('\u{1b}'));
    assert_eq!(output.stderr, "");
}

#[test]
fn a_failed_assertion_exits_1_and_still_gives_results() {
    let output = divider().farspice(&["run", "a.cir", "--set", "TOP=3k", "--format", "json"]).expect(1);
    assert_eq!(output.json()["results"][0]["values"]["level"], 0.25);
    assert!(output.stderr.contains("0.25 > 0.4") && output.stderr.contains("a.cir:9"), "{}", output.stderr);
}

#[test]
fn print_and_freq_replace_the_netlists_own_and_skip_its_assertions() {
    let arguments = [
        "run", "a.cir", "--set", "R2=1", "--print", "VDB(in)", "--print", "-i(V1)", "--freq", "2k,1k", "--format",
        "json",
    ];
    let result = &divider().farspice(&arguments).expect(0).json()["results"][0];
    assert_eq!(result["axis"]["values"], serde_json::json!([2000.0, 1000.0]));
    assert_eq!(
        (&result["traces"][0]["name"], &result["traces"][0]["im"]),
        (&"vdb(in)".into(), &serde_json::Value::Null)
    );
    assert!((result["traces"][1]["re"][0].as_f64().unwrap() - 1.0 / 1001.0).abs() < 1e-15);
}

#[test]
fn a_failed_run_says_why_and_leaves_the_earlier_file() {
    let folder = divider();
    folder.write("out.csv", "earlier");
    let cases: [(&[&str], &str); 6] = [
        (&["--set", "tpo=1"], "did you mean `top`?"),
        (&["--set", "top=1,5"], "cannot be set"),
        (&["--set", "R1.tc=1"], "no parameter or part value"),
        (&["--print", "v(nowhere)"], "there is no node"),
        (&["--print", "ix(out)"], "unknown function"),
        (&["--freq", "14MHz"], "14meg"),
    ];
    for (arguments, message) in cases {
        let output = folder.farspice(&[&["run", "a.cir", "-o", "out.csv"], arguments].concat()).expect(2);
        assert!(output.stderr.contains(message), "{}", output.stderr);
    }
    folder.farspice(&["run", "a.cir", "-o", "out.s2p"]).expect(2);
    folder.farspice(&["run", "a.cir", "-o", "out.what"]).expect(2);
    folder.farspice(&["run", "a.cir", "-o", "a.cir", "--format", "csv"]).expect(2);
    assert_eq!((folder.read("out.csv").as_str(), folder.read("a.cir").as_str()), ("earlier", DIVIDER));
    assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 2);
}
