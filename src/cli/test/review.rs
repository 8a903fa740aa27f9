//! `--review`: shows one change at a time, and asks what to do with it.

use std::io;

use super::show_case;
use super::subject::Subject;
use crate::cli::console;
use crate::source::Error;

enum Answer {
    Accept,
    Skip,
    Quit,
}

pub fn review(subjects: &mut [Subject]) -> Result<(), Error> {
    let mut pending: Vec<_> = subjects.iter_mut().filter(|subject| subject.is_acceptable()).collect();
    let total = pending.len();
    for (index, subject) in pending.iter_mut().enumerate() {
        subject.case.iter().try_for_each(show_case)?;
        match ask(index + 1, total) {
            Answer::Accept => subject.accept(),
            Answer::Skip => {}
            Answer::Quit => break,
        }
    }
    Ok(())
}

fn ask(number: usize, total: usize) -> Answer {
    loop {
        console::note(&format!("Accept change {number} of {total}? [y]es, [n]o or [q]uit"));
        let Some(Ok(line)) = io::stdin().lines().next() else { return Answer::Quit };
        match line.trim().to_lowercase().as_str() {
            "y" | "yes" => return Answer::Accept,
            "n" | "no" => return Answer::Skip,
            "q" | "quit" => return Answer::Quit,
            _ => {}
        }
    }
}
