//! `farspice compensate`, on the paper's array and on a small one that is wired in many ways.

use farspice::Netlist;

use crate::support::{Folder, Output, shipped};

const PULSE: &str = ".pulse src shape=dgauss width=150p fmin=1g fmax=2.6g theta=90 phi=270\n";

/// Four dipoles, listed out of order, with each span of the feeder written by `span(n, from, to, length)`.
fn array(pins: fn(usize) -> String, span: impl Fn(usize, &str, &str, f64) -> String) -> String {
    let (size, mut text) =
        (|n: usize| 0.1 * 0.84_f64.powi(4 - n as i32), "Array\nIsrc 0 n1 AC 1\nRend n4 0 80\n".to_owned());
    for n in [3, 1, 4, 2] {
        text += &format!("Xrod{} {} dipole len={} radius=0.4mm y={}\n", 5 - n, pins(n), size(n), 2.0 * size(n));
        if n > 1 {
            text += &span(n, &format!("n{}", n - 1), &format!("n{n}"), 2.0 * (size(n) - size(n - 1)));
        }
    }
    text + &PULSE.replace("src", "Isrc")
}

fn upright(n: usize) -> String {
    format!("n{n} 0")
}

fn crossed_lines() -> String {
    array(upright, |n, from, to, length| format!("T{n} {from} 0 0 {to} z0=80 len={length} ; span {n}\n"))
}

fn compensate(folder: &Folder, options: &[&str]) -> Output {
    folder.farspice(&[&["compensate", "in.cir", "-o", "out.cir", "--cells", "2"], options].concat())
}

fn value(text: &str, name: &str) -> f64 {
    Netlist::parse(text).unwrap().run().unwrap().value(name).unwrap()
}

#[test]
fn the_papers_array_passes_the_papers_fidelity() {
    let (folder, input) = (Folder::new(), shipped("lpda8"));
    let output = folder.farspice(&["compensate", input.to_str().unwrap(), "-o", "out.cir"]).expect(0);
    let fidelity = value(&folder.read("out.cir"), "fidelity");
    assert!(fidelity >= 92.6, "{}", output.stdout);
    let row = output.stdout.lines().find(|line| line.contains("73.85 %")).unwrap();
    assert!((row.split_whitespace().nth(3).unwrap().parse::<f64>().unwrap() - fidelity).abs() < 0.006, "{row}");
    assert!(output.stdout.contains("against 73 Ω, 2.17 GHz to 4 GHz") && output.stderr.contains("does not hold"));
}

#[test]
fn the_way_in_which_an_array_is_written_does_not_matter() {
    let alternating = |n: usize| if n % 2 == 1 { format!("n{n} 0") } else { format!("0 n{n}") };
    let section = ".subckt section a b len=1\nT1 a 0 c 0 z0=80 len={len}\nXc c 0 b 0 crisscross\n.ends\n";
    let spellings = [
        crossed_lines(),
        array(alternating, |n, from, to, length| format!("T{n} {to} 0 {from} 0 zo=80\n+ td={{{length}/299792458}}\n")),
        array(upright, |n, from, to, length| format!("X{n} {from} {to} section len={length}\n")) + section,
        array(upright, |n, from, to, length| {
            let quarter_wave = 299_792_458.0 / 2.0 / length;
            format!("Ta{n} {from} 0 m{n} 0 z0=80 f={quarter_wave}\nTb{n} 0 m{n} {to} 0 z0=80 f={quarter_wave}\n")
        }),
    ];
    let (bare, mut first) = (value(&spellings[0], "fidelity"), None);
    for text in spellings {
        let folder = Folder::new();
        compensate(folder.write("in.cir", &text), &[]).expect(0);
        let written = folder.read("out.cir");
        let fidelity = value(&written, "fidelity");
        assert!(
            fidelity > bare + 1.0 && (fidelity - *first.get_or_insert(fidelity)).abs() < 0.1,
            "{fidelity}\n{written}"
        );
        // Without its cells, it is the array that it was.
        let emptied = value(&written.replace(" n=1\n", " n=0\n").replace(" n=2\n", " n=0\n"), "fidelity");
        assert!((emptied - bare).abs() < 1e-6, "{written}");
    }
}

#[test]
fn the_design_does_not_depend_on_the_threads() {
    let folder = Folder::new();
    folder.write("in.cir", crossed_lines());
    let [one, three] = ["1", "3"]
        .map(|threads| (compensate(&folder, &["--threads", threads]).expect(0).stdout, folder.read("out.cir")));
    assert_eq!(one, three);
    assert_eq!(one.1.matches("; span").count(), 3);
}

#[test]
fn options_limit_the_cells_and_the_match() {
    let (folder, text) =
        (Folder::new(), crossed_lines() + ".ac lin 600 1.6g 2g\n.meas ac worst max db(gamma(Isrc,60))\n");
    let limit = (value(&text, "worst") + 1.0).ceil();
    let options =
        ["--at", "dipoles", "--cmin", "1p", "--cmax", "9p", "--match", &limit.to_string(), "--reference", "250mm"];
    let output = compensate(folder.write("in.cir", &text), &options).expect(0);
    let written = folder.read("out.cir");
    assert!(
        value(&written, "worst") <= limit && value(&written, "fidelity") > value(&text, "fidelity"),
        "{}",
        output.stdout
    );
    for card in written.lines().filter(|line| line.contains("hcell")) {
        let picofarads: f64 = card.split_once("c=").unwrap().1.split_once('p').unwrap().0.parse().unwrap();
        assert!((1.0..=9.0).contains(&picofarads) && (card.ends_with("n=1") || card.ends_with("n=2")), "{card}");
    }
    assert_eq!(written.lines().filter(|line| line.starts_with('T')).count(), 3);
    let missed = compensate(&folder, &["--match", "-60"]).expect(1);
    assert!(missed.stderr.contains("is missed by"), "{}", missed.stderr);
}

#[test]
fn what_is_no_fed_array_is_refused_with_its_reason() {
    let without_pulse = crossed_lines().replace(".pulse", "*");
    let unfed = array(upright, |n, _, to, _| format!("R{n} {to} 0 50\n"));
    let lumped = array(upright, |n, from, to, _| format!("L{n} {from} {to} 1n\n"));
    for (text, options, reason) in [
        (without_pulse, &[][..], "no `.pulse`"),
        (unfed, &[], "no feeder can be traced"),
        (lumped, &[], "no line lies between"),
        (crossed_lines(), &["--cmin", "2p", "--cmax", "1p"], "reversed"),
        (crossed_lines(), &["--band", "1g,9g"], "operating band"),
        (crossed_lines(), &["--match", "10"], "negative"),
    ] {
        let folder = Folder::new();
        let output = compensate(folder.write("in.cir", text), options).expect(2);
        assert!(output.stderr.contains(reason), "{}", output.stderr);
        assert!(!folder.path().join("out.cir").exists());
    }
}
