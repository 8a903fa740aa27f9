//! Splits an X card or a `.subckt` header into its names and its values, and counts what a call unfolds to.

use hashbrown::HashMap;
use smallvec::SmallVec;

use crate::netlist::{Card, Cursor, Scope, Subcircuit, Word};
use crate::source::{Span, limits};

/// The words up to the first `key=`. The cursor is left there.
pub fn leading_names<'a>(cursor: &mut Cursor<'a>) -> SmallVec<[Word<'a>; 6]> {
    let mut names = SmallVec::new();
    loop {
        let mut ahead = cursor.clone();
        ahead.dollar_is_comment = false;
        ahead.skip_separators();
        if ahead.eat("params:") || ahead.eat("param:") {
            ahead.dollar_is_comment = true;
            *cursor = ahead;
            return names;
        }
        let mut comment = ahead.clone();
        match ahead.word() {
            // A lone `$` cannot be meant as a node.
            Some(Word { text: "$", .. }) => {
                comment.dollar_is_comment = true;
                comment.skip_space();
                *cursor = comment;
            }
            Some(word) if !ahead.clone().eat("=") => {
                names.push(word);
                ahead.dollar_is_comment = true;
                *cursor = ahead;
            }
            _ => return names,
        }
    }
}

/// At least how many parts and instances each subcircuit holds, so that an explosion is refused before it starts.
#[derive(Default)]
pub struct Census {
    sizes: HashMap<Span, f64>,
    /// For the first of several calls that differ only in their names and nodes, how many they are.
    twins: HashMap<Span, f64>,
}

impl Census {
    /// How many calls unfold just as this one does. It bounds what a condition hides from [`Census::size`].
    pub fn twins(&self, call: Span) -> f64 {
        self.twins.get(&call).copied().unwrap_or(1.0)
    }

    fn count_twins(&mut self, cards: &[Card], scope: &Scope) {
        let mut firsts = HashMap::new();
        for card in cards {
            match card {
                Card::Part(span) if scope.context.sources.folded(*span).starts_with('x') => {
                    let mut cursor = scope.cursor(*span);
                    let called = leading_names(&mut cursor).pop().map(|word| word.text);
                    let first = *firsts.entry((called, cursor.rest().trim())).or_insert(*span);
                    *self.twins.entry(first).or_insert(0.0) += 1.0;
                }
                Card::Conditional(choice) => choice.branches.iter().for_each(|(_, body)| self.count_twins(body, scope)),
                _ => {}
            }
        }
    }

    pub fn size(&mut self, subcircuit: &Subcircuit, scope: &Scope, depth: usize) -> f64 {
        if let Some(&known) = self.sizes.get(&subcircuit.header) {
            return known;
        }
        // Recursion counts as nothing here, and is refused when it is elaborated.
        self.sizes.insert(subcircuit.header, 0.0);
        self.count_twins(&subcircuit.body, scope);
        let sources = scope.context.sources;
        let own: HashMap<&str, &Subcircuit> = subcircuit
            .body
            .iter()
            .filter_map(|card| {
                if let Card::Subcircuit(inner) = card { Some((sources.folded(inner.name), &**inner)) } else { None }
            })
            .collect();
        let mut size = 0.0;
        for card in &subcircuit.body {
            let Card::Part(span) = card else { continue };
            size += 1.0;
            if sources.folded(*span).starts_with('x') && depth < limits::BLOCK_DEPTH.most {
                let name = leading_names(&mut scope.cursor(*span)).pop().map_or("", |word| word.text);
                let called = own.get(name).copied().or_else(|| scope.subcircuit(name)?.ok());
                size += called.map_or(0.0, |called| self.size(called, scope, depth + 1));
            }
        }
        self.sizes.insert(subcircuit.header, size);
        size
    }
}
