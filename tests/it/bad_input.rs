//! Input that cannot be run gets exit status 2 and a short message that names the cause.

use std::process::Command;

use crate::support::{Folder, Output, output_of};

const REST: &str = "V1 a 0 AC 1\nR0 a 0 50\n.ac lin 3 1 10\n";

/// Where the system can cap the address space, it is capped at 2 GiB.
fn capped(folder: &Folder, arguments: &[&str]) -> Output {
    if !cfg!(target_os = "linux") {
        return folder.farspice(arguments);
    }
    let script = ["-c", "ulimit -v 2097152 && exec \"$@\"", "sh", env!("CARGO_BIN_EXE_farspice")];
    output_of(Command::new("sh").current_dir(folder.path()).args(script).args(arguments))
}

#[track_caller]
fn refused_in(folder: &Folder, cause: &str) {
    for command in ["run", "check"] {
        let Output { stdout, stderr, .. } = capped(folder, &[command, "main.cir"]).expect(2);
        assert!(stderr.contains(cause), "{command} does not say {cause:?}:\n{stderr}");
        assert!(stderr.len() < 8000 && stderr.lines().all(|line| line.len() < 400), "{stderr}");
        assert!(command == "check" || stdout.is_empty());
    }
}

#[track_caller]
fn refused(cards: &str, cause: &str) {
    refused_in(Folder::new().write("main.cir", format!("Title\n{cards}\n{REST}")), cause);
}

fn lines(count: usize, line: impl Fn(usize) -> String) -> String {
    (0..count).map(|index| line(index) + "\n").collect()
}

#[test]
fn a_file_that_includes_itself() {
    refused(".include main.cir", "includes itself");
    refused(".include ./MAIN.CIR", "includes itself");
    let folder = Folder::new();
    folder.write("main.cir", "Title\n.inc sub/a.inc\n").write("sub/a.inc", ".inc ../sub/../main.cir\n");
    refused_in(&folder, "includes itself");
}

#[test]
fn includes_that_multiply() {
    let folder = Folder::new();
    for level in 0..40 {
        folder.write(&format!("{level}.inc"), format!(".inc {}.inc\n", level + 1).repeat(2));
    }
    refused_in(folder.write("40.inc", "* the last\n").write("main.cir", "Title\n.inc 0.inc\n"), "included files");
}

#[test]
fn recursion() {
    refused(".subckt s p\nX1 p s\n.ends\nX1 a s", "itself");
    refused(".subckt s p\nX1 p t\nX2 p t\n.ends\n.subckt t p\nX1 p s\nX2 p s\n.ends\nX1 a s", "itself");
    refused(".func f(x) {f(x)+f(x)}\nR1 a 0 {f(1)}", "itself");
    refused(".func f(x) {g(x)}\n.func g(x) {f(x)}\nR1 a 0 {f(1)}", "itself");
    refused(".param p={q} q={p}\nR1 a 0 {p}", "itself");
}

#[test]
fn subcircuits_that_multiply_to_a_million_million_parts() {
    let level = |index| format!(".subckt s{} p\n{}.ends", index + 1, lines(10, |copy| format!("X{copy} p s{index}")));
    refused(&format!(".subckt s0 p\nR1 p 0 1\n.ends\n{}X1 a s12", lines(12, level)), "too many parts");
    for (copies, levels) in [(10, 12), (2, 40)] {
        let calls = lines(copies, |copy| format!("X{copy} p s n={{n-1}}"));
        let tree = format!(".subckt s p n=0\n.if n>0\n{calls}.else\nR1 p 0 1\n.endif\n.ends\nX1 a s n={levels}");
        refused(&tree, "too many parts after flattening: 1.");
    }
}

#[test]
fn functions_that_multiply() {
    let levels = lines(60, |index| format!(".func f{}(x) {{f{index}(x)+f{index}(x+1)}}", index + 1));
    refused(&format!(".func f0(x) {{x}}\n{levels}R1 a 0 {{f60(1)}}"), "too many operations");
}

#[test]
fn deep_nesting() {
    for (open, close) in [("(", ")"), ("{", "}"), ("abs(", ")"), ("-", ""), ("2**", ""), ("1?1:", "")] {
        let nested = |core: &str| format!("{}{core}{}", open.repeat(200_000), close.repeat(200_000));
        refused(&format!("R1 a 0 {{{}}}", nested("1")), "nested");
        refused(&format!(".meas ac top max {{{}}}", nested("v(a)")), "nested");
    }
    refused(&".subckt s p\n".repeat(200_000), "levels of subcircuits");
    refused(
        &format!("{}R1 a 0 {{p0}}", lines(200_000, |index| format!(".param p{index}={{p{}}}", index + 1))),
        "nested",
    );
}

#[test]
fn a_million_million_points_steps_or_cells() {
    refused(".ac lin 1e12 1 10", "too many points");
    refused(".ac dec 1e12 1 10", "too many points");
    refused(".step R0 1 2 1e-12", "too many steps");
    refused(".step R0 1 1e4 1\n.mc trials=10000", "too many steps");
    refused(".step R0 1 1e4 1\n.ac lin 1e6 1 10", "too many values");
    refused(&".ac lin 1e7 1 10\n".repeat(100), "too many values");
    refused(&lines(1000, |index| format!(".param p{index}=1\n.step param p{index} 1 1e4 1")), "too many steps");
    refused(&".pulse V1 width=1n tstart=0 tstop=9m tstep=1n\n".repeat(100), "too many values");
    refused("X1 a b 0 rhcell c=1p z0=50 n=1e12", "too many");
    refused("X1 a 0 dipole len=1 radius=1u segments=1e12", "segments");
    refused("X1 a 0 dipole len=1 radius=1u\n.pattern freq=1g cut=sphere step=1e-3", "too many points");
}

#[test]
fn impossible_values() {
    refused("X1 a b 0 rhcell c=1p z0=50 n=-3", "`n`");
    refused("R1 a 0 {0/0}", "zero");
    refused("R1 a 0 1,5k", "comma");
}

#[test]
fn a_transistor() {
    refused("Q1 a b 0 npn1\n.model npn1 npn", "linear");
}

#[test]
fn an_empty_or_binary_file() {
    refused_in(Folder::new().write("main.cir", ""), "is empty");
    refused_in(Folder::new().write("main.cir", " \r\n\n"), "is empty");
    refused_in(Folder::new().write("main.cir", (0..=255).cycle().take(100_000).collect::<Vec<u8>>()), "binary");
}

#[test]
fn a_truncated_touchstone_file() {
    let folder = Folder::new();
    folder.write("main.cir", format!("Title\nX1 a 0 b 0 touchstone file=cut.s2p\n{REST}"));
    refused_in(folder.write("cut.s2p", "# Hz S RI R 50\n1 0 0 1 0 1 0 0 0\n10 0 0 1 0"), "cut.s2p:3");
}

#[test]
fn a_long_line_or_a_flood_of_errors_is_cut_short() {
    refused(&format!("R1 a 0 {}", "x".repeat(5_000_000)), "...");
    refused(&lines(500_000, |index| format!("R{index} a")), "too many errors");
    refused(&lines(50_000, |index| format!("Rx{index} a n{index} 1\n.print ac v(m{index})")), "too many errors");
    refused(&lines(100_000, |index| format!(".parm p{index}=1")), "too many errors");
}

#[test]
fn no_card_runs_a_command_or_writes_a_file() {
    let cards = ".control\nshell touch made\nwrite out.raw\nwrdata out.txt v(a)\n.endc\n*# shell touch made\n\
        .print ac file=out.prn v(a)\n.wave out.wav 16 44.1k v(a)\n.lin file=out.s1p format=touchstone\nP1 a 0\n";
    let folder = Folder::new();
    folder.write("main.cir", format!("Title\n{cards}{REST}")).farspice(&["run", "main.cir"]).expect(0);
    assert_eq!(folder.path().read_dir().unwrap().count(), 1);
}
