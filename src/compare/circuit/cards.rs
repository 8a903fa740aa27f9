//! Compares the cards that describe no part: analyses, outputs, measures and the like.

use super::Found;
use super::causes::is_same_text;
use super::changes::{Change, Datum, Detail, Subject};
use super::parts::is_same_data;
use super::side::Side;
use super::spelling::{spell_expression, spell_number};
use crate::analysis::standardised;
use crate::circuit::{AntennaCard, AntennaModel, Loaded, TopLevel};
use crate::compare::findings::Status;
use crate::compare::pairing::{Pair, pair, pair_preferring};
use crate::netlist::{Cursor, ExprKind, Scope};
use crate::source::Span;

const OUTPUT_LISTS: [&str; 4] = [".print", ".plot", ".save", ".probe"];
const SWEEPS: [&str; 3] = [".ac", ".sp", ".lin"];

pub struct Card {
    /// The keyword, and for a measure its name too.
    name: String,
    /// The rest, in one spelling.
    text: String,
    /// The words in the data files that it names.
    data: Vec<String>,
    span: Span,
}

pub fn read_cards(top: &TopLevel, loaded: &Loaded) -> Vec<Card> {
    let mut cards = Vec::new();
    for &span in top.dot_cards.iter().chain(&top.control_lines) {
        let mut reader = Reader { cursor: top.scope.cursor(span), scope: top.scope, loaded, data: Vec::new() };
        let keyword = reader.cursor.word().map_or("", |word| word.text);
        let mut name = if keyword.starts_with('.') { keyword.to_owned() } else { format!(".control {keyword}") };
        if OUTPUT_LISTS.contains(&keyword) {
            // Each output stands alone, since it does not matter how they are shared out among cards.
            name.extend(
                reader.cursor.keyword(&["ac", "pulse"]).filter(|kind| *kind != "ac").map(|kind| format!(" {kind}")),
            );
            let outputs = reader.items(false).into_iter();
            cards.extend(outputs.map(|item| Card {
                name: format!("{name} {}", item.text),
                text: String::new(),
                data: Vec::new(),
                span,
            }));
            continue;
        }
        if keyword.starts_with(".meas") {
            reader.cursor.keyword(&["ac"]);
            name = format!(".meas {}", reader.cursor.word().map_or("", |word| word.text));
        }
        let items = if keyword == ".assert" { reader.condition() } else { None };
        let mut items = items.unwrap_or_else(|| reader.items(SWEEPS.contains(&keyword)));
        // In `trig ... val=1 targ ... val=2`, a keyed value belongs to the words before it.
        items.chunk_by_mut(|a, b| a.is_keyed && b.is_keyed).for_each(|run| run.sort_by(|a, b| a.text.cmp(&b.text)));
        let texts: Vec<String> = items.into_iter().map(|item| item.text).collect();
        cards.push(Card { name, text: texts.join(" "), data: reader.data, span });
    }
    cards
}

struct Item {
    text: String,
    is_keyed: bool,
}

struct Reader<'r, 'a> {
    cursor: Cursor<'a>,
    scope: &'r Scope<'a>,
    loaded: &'r Loaded,
    data: Vec<String>,
}

impl Reader<'_, '_> {
    fn condition(&self) -> Option<Vec<Item>> {
        let mut ahead = self.cursor.clone();
        let expr = ahead.expr().ok().filter(|_| ahead.is_done())?;
        Some(vec![Item { text: spell_expression(&expr, self.scope), is_keyed: false }])
    }

    /// A bare name is a keyword or the name of something, except among the numbers of a sweep.
    fn items(&mut self, is_sweep: bool) -> Vec<Item> {
        let mut items = Vec::new();
        while !self.cursor.is_done() {
            if self.cursor.eat(",") {
                continue;
            }
            let mut ahead = self.cursor.clone();
            let key = ahead.identifier().filter(|_| ahead.eat("=") && !ahead.rest().starts_with('='));
            let text = match key {
                Some(key) => {
                    self.cursor = ahead;
                    format!("{}={}", key.text, self.keyed_value(key.text))
                }
                None => self.value(is_sweep && !items.is_empty()),
            };
            items.push(Item { text, is_keyed: key.is_some() });
        }
        items
    }

    fn keyed_value(&mut self, key: &str) -> String {
        if matches!(key, "file" | "reference")
            && let Some(path) = self.cursor.path()
        {
            let content = self.loaded.text(path.span).map(|(_, text)| text).unwrap_or_default();
            self.data.extend(content.split_whitespace().map(String::from));
            return path.text.into();
        }
        if !self.cursor.eat("[") {
            return self.value(true);
        }
        let mut values = Vec::new();
        while !self.cursor.eat("]") && !self.cursor.is_done() {
            values.push(self.value(true));
            self.cursor.eat(",");
        }
        format!("[{}]", values.join(" "))
    }

    /// Moves on by at least one character, unless the card has ended.
    fn value(&mut self, resolves_names: bool) -> String {
        self.cursor.skip_space();
        let (mut ahead, is_braced) = (self.cursor.clone(), self.cursor.rest().starts_with(['{', '\'']));
        let parsed = ahead.list_item().ok().filter(|_| !ahead.rest().starts_with(char::is_alphanumeric));
        let Some(expr) = parsed else {
            let first = self.cursor.rest().chars().next().map_or(0, char::len_utf8);
            return self.cursor.word().unwrap_or_else(|| self.cursor.advance(first)).text.into();
        };
        self.cursor = ahead;
        match (&expr.kind, self.cursor.rest().starts_with('%')) {
            (ExprKind::Name(name), _) if !resolves_names && !is_braced => (*name).into(),
            (_, true) if let Ok(percent) = self.scope.real(&expr) => {
                self.cursor.advance(1);
                spell_number(percent / 100.0)
            }
            _ => spell_expression(&standardised(&expr), self.scope),
        }
    }
}

pub fn compare_cards([old, new]: [&Side; 2]) -> Vec<Found> {
    let (mut removed, mut added) = (Vec::new(), Vec::new());
    for pair in pair((&old.cards, &new.cards), Card::meaning, Card::meaning) {
        match pair {
            Pair::Both(..) => {}
            Pair::Removed(card) => removed.push(card),
            Pair::Added(card) => added.push(card),
        }
    }
    let is_unedited = |before: &&Card, after: &&Card| is_same_text([old, new], [before.span, after.span]);
    let alone =
        |card: &Card, status| Change { text: card.text.clone(), ..Change::new(Subject::Card, &card.name, status) };
    let change = |pair: Pair<&&Card, &&Card>| match pair {
        Pair::Removed(card) => Some(alone(card, Status::Removed).into()),
        Pair::Added(card) => Some(alone(card, Status::Added).into()),
        Pair::Both(before, after) => {
            let text = Detail::between_texts(Detail::VALUE, [before, after].map(|card| card.text.clone()));
            let details = text.into_iter().chain((before.data != after.data).then(Detail::of_data)).collect();
            let values = (before.data == after.data).then_some([before.span, after.span]);
            Some(Found { change: Change::of_details(Subject::Card, &after.name, details)?, values })
        }
    };
    let pairs = pair_preferring((&removed, &added), |card| &card.name, |card| &card.name, &[&is_unedited]);
    let antenna = compare_antennas([old, new].map(|side| &side.circuit.antenna));
    antenna.map(Found::from).into_iter().chain(pairs.into_iter().filter_map(change)).collect()
}

impl Card {
    fn meaning(&self) -> (&str, &str, &[String]) {
        (&self.name, &self.text, &self.data)
    }
}

fn compare_antennas(cards: [&AntennaCard; 2]) -> Option<Change> {
    let model = |card: &AntennaCard| match card.model {
        None => "",
        Some(AntennaModel::InducedEmf) => "emf",
        Some(AntennaModel::Moments) => "mom",
    };
    let details = [
        Detail::between_texts("model", cards.map(|card| model(card).into())),
        Detail::between_texts("ground", cards.map(|card| if card.ground { "perfect" } else { "none" }.into())),
        Detail::between("refine", cards.map(|card| Some(Datum::Number(card.refine.unwrap_or(1.0))))),
        (!is_same_data(cards.map(|card| card.data.as_deref()))).then(Detail::of_data),
    ];
    Change::of_details(Subject::Card, ".antenna", details.into_iter().flatten().collect())
}
