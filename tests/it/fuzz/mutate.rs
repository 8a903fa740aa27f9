//! Seeded changes to text: by bytes, by tokens and by lines.

use std::ops::Range;

use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

const MOST_BYTES: usize = 64 << 10;
/// The first kinds of change replace numbers and names, and drop lines.
const GENTLE_KINDS: usize = 12;

const NUMBERS: &str = "0 -0 1 -1 2 3 7 0.5 -0.5 1.0000001 0.9999999 90 180 360 -90 1e-9 1e-30 1e-160 1e-308 5e-324 1e12 \
    1e15 1e30 1e160 1e308 -1e308 1e999 4294967295 4294967296 9007199254740993 18446744073709551615 \
    18446744073709551616 nan inf -inf 1e 1e+ . 1,5 1k5 4r7 1µ 1meg 1g 1p 1f 1mil 50% #12 1d3";

const MARKS: [&str; 40] = [
    "(", ")", "{", "}", "[", "]", "'", "\"", "=", ",", ";", "$", "*", "**", "^", "/", "-", "+", "?", ":", "!", "#",
    "%", "<", ">", "&&", "||", ".", "\\", " ", "\t", "\n", "\r", "\n+ ", "\0", "ä", "İ", "\u{a0}", "\u{feff}", "𝛑",
];

pub struct Mutator {
    random: ChaCha8Rng,
    /// The tokens of all seeds, and the words that none of them has.
    words: Vec<Vec<u8>>,
    lines: Vec<Vec<u8>>,
}

fn is_wordy(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'.' | 0x80..)
}

fn is_number(token: &[u8]) -> bool {
    token.iter().find(|&&byte| byte != b'.').is_some_and(u8::is_ascii_digit)
}

fn ranges<'t>(pieces: impl Iterator<Item = &'t [u8]>) -> impl Iterator<Item = Range<usize>> {
    pieces.scan(0, |at, piece| Some(std::mem::replace(at, *at + piece.len())..*at))
}

/// Words, numbers and single marks, without the spaces between them.
fn tokens(text: &[u8]) -> Vec<Range<usize>> {
    let all = ranges(text.chunk_by(|&a, &b| is_wordy(a) && is_wordy(b)));
    all.filter(|token| !text[token.start].is_ascii_whitespace()).collect()
}

fn lines(text: &[u8]) -> Vec<Range<usize>> {
    ranges(text.split_inclusive(|&byte| byte == b'\n')).collect()
}

impl Mutator {
    pub fn new<'s>(seed: u64, samples: impl Iterator<Item = &'s [u8]>, dictionary: &str) -> Mutator {
        let mut words: Vec<Vec<u8>> = dictionary.split_whitespace().map(Vec::from).collect();
        let mut all_lines = Vec::new();
        for text in samples {
            words.extend(tokens(text).into_iter().map(|token| text[token].to_vec()).filter(|word| !is_number(word)));
            all_lines.extend(lines(text).into_iter().map(|line| text[line].to_vec()));
        }
        words.sort();
        words.dedup();
        Mutator { random: ChaCha8Rng::seed_from_u64(seed), words, lines: all_lines }
    }

    pub fn below(&mut self, bound: usize) -> usize {
        self.random.random_range(0..bound)
    }

    /// Half of the time the changes leave the syntax whole, so that the result often gets past the reader.
    pub fn mutate(&mut self, original: &[u8]) -> Vec<u8> {
        let mut text = original.to_vec();
        let kinds = [GENTLE_KINDS, 28][self.below(2)];
        for _ in 0..[1, 1, 1, 2, 2, 3, 4, 8][self.below(8)] {
            let (place, new) = self.change(&text, kinds);
            text.splice(place, new);
            text.truncate(MOST_BYTES);
        }
        text
    }

    fn pick(&mut self, places: &[Range<usize>]) -> Range<usize> {
        places.choose(&mut self.random).cloned().unwrap_or(0..0)
    }

    fn number(&mut self) -> Vec<u8> {
        match self.below(4) {
            0 => format!("{}e{}", 1 + self.below(9), self.random.random_range(-20..20)).into(),
            1 => self.below(12).to_string().into(),
            _ => NUMBERS.split_whitespace().collect::<Vec<_>>().choose(&mut self.random).copied().unwrap().into(),
        }
    }

    /// A place, and what to put there.
    fn change(&mut self, text: &[u8], kinds: usize) -> (Range<usize>, Vec<u8>) {
        let (all, all_lines) = (tokens(text), lines(text));
        let (numbers, names): (Vec<_>, Vec<_>) = all
            .iter()
            .filter(|token| is_wordy(text[token.start]))
            .cloned()
            .partition(|at| is_number(&text[at.clone()]));
        let (token, line, at) = (self.pick(&all), self.pick(&all_lines), self.below(text.len() + 1));
        let word = self.words.choose(&mut self.random).unwrap().clone();
        let mark = Vec::from(MARKS[self.below(MARKS.len())]);
        let times = [2, 3, 30, 300, 5000][self.below(5)];
        match self.below(kinds) {
            0..7 => (self.pick(&numbers), self.number()),
            7 | 8 => (self.pick(&numbers), text[self.pick(&numbers)].to_vec()),
            9 | 10 => (self.pick(&names), text[self.pick(&names)].to_vec()),
            11 => (line, Vec::new()),
            12 | 19 => (token, word),
            13 => (token, Vec::new()),
            14 => (token.end..token.end, [b" ", &word[..], b"=", &self.number()].concat()),
            15 => (token.end..token.end, [b" ", &word[..]].concat()),
            16 => (token.start..token.start, mark),
            17 => (token.clone(), [&word[..], b"(", &text[token], b")"].concat()),
            18 => (token.clone(), [&text[token], &mark, &self.number()].concat()),
            20 => (line.start..line.start, text[self.pick(&all_lines)].to_vec()),
            21 | 22 => (line.end..line.end, self.lines.choose(&mut self.random).unwrap().clone()),
            23 => {
                let stretch = &text[token.start..text.len().min(token.end + self.below(8))];
                (token.start..token.start, stretch.repeat(times.min(MOST_BYTES / stretch.len().max(1))))
            }
            24 => (at..text.len().min(at + self.below(2)), vec![self.random.random()]),
            25 => (at..at, mark),
            26 => (token.start..token.start.max(line.end.min(token.end + 40)), Vec::new()),
            _ => (at..text.len(), Vec::new()),
        }
    }
}
