//! However a generated circuit is spelled it is the same circuit, and a small change to it never is.

use farspice::{Baseline, Diff, Netlist, Tolerance, compare};
use rand::seq::{IndexedRandom, SliceRandom};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

#[derive(Clone)]
enum Token {
    Word(String),
    Ground,
    /// `digits` × 10^`power`, with the unit that may follow it.
    Number {
        digits: u32,
        power: i32,
        unit: &'static str,
    },
    Keyed(String, Box<Token>),
    /// A parameter times a whole number.
    Multiple(String, u32),
}

type Card = Vec<Token>;

#[derive(Clone)]
struct Design {
    cards: Vec<Card>,
    subcircuit: Vec<Card>,
}

fn words(text: &str) -> Card {
    text.split(' ').map(|word| if word == "0" { Token::Ground } else { Token::Word(word.into()) }).collect()
}

fn card(text: &str, rest: impl IntoIterator<Item = Token>) -> Card {
    words(text).into_iter().chain(rest).collect()
}

fn keyed(key: &str, value: Token) -> Token {
    Token::Keyed(key.into(), Box::new(value))
}

/// A ladder whose every node has a resistor to ground, so that it always has a solution.
fn generate(random: &mut ChaCha8Rng) -> Design {
    let stages = random.random_range(1..8);
    let choices: Vec<u32> = (0..stages).map(|_| random.random_range(0..7)).collect();
    let mut number = |power, unit| Token::Number { digits: random.random_range(1000..10_000), power, unit };
    let sweep = [Token::Number { digits: 1, power: 7, unit: "Hz" }, Token::Number { digits: 3, power: 8, unit: "Hz" }];
    let mut cards = vec![
        card("v1 n0 0 ac", [number(-3, "V")]),
        card(".param", [keyed("cap", number(-14, "F"))]),
        card(".param", [keyed("twice", Token::Multiple("cap".into(), 2))]),
        card(".ac dec 7", sweep),
        words(&format!(".print ac v(n{stages}) db(i(v1))")),
        words(&format!(".meas ac top max vm(n{stages})")),
        card(".assert top <", [number(3, "")]),
    ];
    for (stage, choice) in choices.into_iter().enumerate() {
        let (a, b) = (format!("n{stage}"), format!("n{}", stage + 1));
        cards.push(card(&format!("rs{stage} {b} 0"), [number(-1, "ohm")]));
        cards.push(match choice {
            0 => card(&format!("r{stage} {a} {b}"), [number(-2, "ohm")]),
            1 => card(&format!("l{stage} {a} {b}"), [number(-11, "H")]),
            2 => card(&format!("c{stage} {a} {b}"), [number(-14, "F")]),
            3 => card(&format!("c{stage} {a} {b}"), [Token::Multiple("twice".into(), 3)]),
            4 => card(&format!("t{stage} {a} 0 {b} 0"), [keyed("z0", number(-2, "")), keyed("td", number(-13, "s"))]),
            5 => {
                card(&format!("x{stage} {a} {b} 0 rhcell"), [keyed("c", number(-15, "F")), keyed("z0", number(-2, ""))])
            }
            _ => card(&format!("x{stage} {a} {b} pad"), [keyed("r", number(-2, "")), keyed("c", number(-14, "F"))]),
        });
    }
    let subcircuit = vec![
        card("r1 in mid", [Token::Multiple("r".into(), 2)]),
        card("c1 mid out", [Token::Multiple("c".into(), 1)]),
        card("l1 mid 0", [number(-10, "H")]),
    ];
    Design { cards, subcircuit }
}

fn spell(token: &Token, random: &mut ChaCha8Rng) -> String {
    match token {
        Token::Word(word) => word.clone(),
        Token::Ground => ["0", "gnd"].choose(random).unwrap().to_string(),
        Token::Keyed(key, value) => format!("{key}{}{}", ["=", " = "].choose(random).unwrap(), spell(value, random)),
        Token::Multiple(name, factor) => match random.random_range(0..3) {
            0 => format!("{{{factor}*{name}}}"),
            1 => format!("{{ {name} * {factor}.0 }}"),
            _ => format!("'({name})*{factor}'"),
        },
        Token::Number { digits, power, unit } => {
            let suffixes = [("p", -12), ("n", -9), ("u", -6), ("k", 3), ("meg", 6)];
            let (suffix, shift) = suffixes.choose(random).unwrap();
            let scaled: f64 = format!("{digits}e{}", power - shift).parse().unwrap();
            match random.random_range(0..4) {
                0 => format!("{digits}e{power}"),
                1 => format!("{{{}e{power}/2}}", 2 * digits),
                2 => format!("{scaled}{suffix}"),
                _ => format!("{scaled}{suffix}{unit}"),
            }
        }
    }
}

fn spell_card(card: &Card, random: &mut ChaCha8Rng) -> String {
    let mut card = card.clone();
    let first_keyed = card.iter().position(|token| matches!(token, Token::Keyed(..))).unwrap_or(card.len());
    card[first_keyed..].shuffle(random);
    let mut text = String::from(*["", "\n", "* a comment\n"].choose(random).unwrap());
    for (index, token) in card.iter().enumerate() {
        text += if index == 0 { "" } else { [" ", " ", "   ", "\t", "\n+ "].choose(random).unwrap() };
        text += &spell(token, random);
    }
    text += ["\n", " ; a remark\n"].choose(random).unwrap();
    if random.random() { text.to_uppercase() } else { text }
}

fn write(design: &Design, random: &mut ChaCha8Rng) -> (String, Netlist) {
    let mut spell_all = |cards: &[Card], mut blocks: Vec<String>| {
        blocks.extend(cards.iter().map(|card| spell_card(card, random)));
        blocks.shuffle(random);
        blocks.concat()
    };
    let subcircuit = format!(".subckt pad in out r=1 c=1p\n{}.ends\n", spell_all(&design.subcircuit, Vec::new()));
    let cards = spell_all(&design.cards, vec![subcircuit]);
    let text = format!("Title {}\n{cards}", random.random::<u8>());
    let netlist = Netlist::parse(&text).unwrap_or_else(|error| panic!("{error}{text}"));
    (text, netlist)
}

#[test]
fn restyling_is_never_a_change() {
    let random = &mut ChaCha8Rng::seed_from_u64(1);
    for _ in 0..200 {
        let design = generate(random);
        let [(old_text, old), (new_text, new)] = [(); 2].map(|()| write(&design, random));
        let diff = compare(&old, &new, Tolerance::default()).unwrap_or_else(|error| panic!("{error}"));
        assert!(diff.is_same(), "{diff}\n{old_text}\n{new_text}");
        let baseline = Baseline::parse("baseline", Baseline::of(&old.run().unwrap()).to_string()).unwrap();
        assert!(baseline.compare(&new.run().unwrap()).is_same(), "{old_text}\n{new_text}");
    }
}

#[test]
fn a_change_in_the_last_digit_shows_through_any_restyling() {
    let random = &mut ChaCha8Rng::seed_from_u64(2);
    for _ in 0..200 {
        let design = generate(random);
        let mut changed = design.clone();
        let card = changed.cards.iter_mut().filter(|card| nudge(&mut (*card).clone())).collect::<Vec<_>>();
        let chosen = random.random_range(0..card.len());
        let card = card.into_iter().nth(chosen).unwrap();
        nudge(card);
        let name = spell(&card[0], random);
        let [(old_text, old), (new_text, new)] = [&design, &changed].map(|design| write(design, random));
        let shown = Diff::of_circuits(&old, &new).unwrap().to_string().to_lowercase();
        let entries: Vec<_> = shown.lines().filter(|line| line.starts_with("  ~ ")).collect();
        // What a parameter moves is listed beside it, and not beneath, if its own text is rearranged too.
        let is_alone = entries.len() == 1 || name == ".param";
        assert!(is_alone && entries[0][4..].starts_with(&name), "{shown}\n{old_text}\n{new_text}");
    }
}

/// Raises the first number of a card, if it has one.
fn nudge(tokens: &mut [Token]) -> bool {
    tokens.iter_mut().any(|token| match token {
        Token::Number { digits, .. } => {
            *digits += 1;
            true
        }
        Token::Keyed(_, value) => nudge(std::slice::from_mut(value)),
        _ => false,
    })
}
