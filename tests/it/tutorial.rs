//! Follows `docs/tutorial.md` step by step, so that its commands and their output stay true.

use crate::support::{Folder, output_of};

/// Whether `shown` is `printed`, where a line of `...` stands for any lines.
fn fits(shown: &[&str], printed: &[&str]) -> bool {
    match shown {
        [] => printed.is_empty(),
        ["...", rest @ ..] => (0..=printed.len()).any(|skipped| fits(rest, &printed[skipped..])),
        [line, rest @ ..] => printed.first() == Some(line) && fits(rest, &printed[1..]),
    }
}

fn filled_lines(text: &str) -> Vec<&str> {
    text.lines().map(str::trim_end).filter(|line| !line.is_empty()).collect()
}

/// Runs one command as a shell would, and returns what it prints.
fn execute(folder: &Folder, line: &str, status: &mut i32) -> String {
    let words: Vec<&str> = line.split_whitespace().collect();
    let mut command = match words.as_slice() {
        ["echo", "$?"] => return status.to_string(),
        ["farspice", arguments @ ..] | ["CI=true", "farspice", arguments @ ..] => folder.command(arguments),
        _ => panic!("the tutorial uses a command that this test does not know: {line}"),
    };
    let output = output_of(command.envs(words[0].split_once('=')));
    *status = output.status;
    output.stdout + &output.stderr
}

#[test]
fn the_tutorial_is_true() {
    let page = include_str!("../../docs/tutorial.md").replace("\r\n", "\n");
    let (folder, mut status, mut commands) = (Folder::new(), 0, 0);
    let pieces: Vec<&str> = page.split("```").collect();
    for pair in pieces.chunks_exact(2) {
        let (language, body) = pair[1].split_once('\n').unwrap();
        // A listing belongs to the file that the text before it names last.
        let file = || pair[0].rsplit('`').find(|word| word.ends_with(".cir")).unwrap();
        match language {
            "spice" => drop(folder.write(file(), body)),
            "diff" => {
                let side = |sign| body.lines().find_map(|line| line.strip_prefix(sign)).unwrap();
                assert!(folder.read(file()).contains(side('-')), "{body}");
                folder.write(file(), folder.read(file()).replace(side('-'), side('+')));
            }
            _ => {
                assert_eq!(language, "console");
                for entry in format!("\n{body}").split("\n$ ").skip(1) {
                    let (line, shown) = entry.split_once('\n').unwrap_or((entry, ""));
                    let printed = execute(&folder, line, &mut status);
                    assert!(fits(&filled_lines(shown), &filled_lines(&printed)), "`{line}` prints:\n{printed}");
                    commands += 1;
                }
            }
        }
    }
    assert!(commands >= 8);
}
