//! The cards that must be known before any part is read: temperatures, global nodes and the antenna.

use super::elaborate::Elaborator;
use crate::netlist::{Cursor, Scope};
use crate::source::{Fallible, Fault, Span};

/// Options of other programs that would move their answer.
const WEIGHTY: [&str; 6] = ["rshunt", "cshunt", "gshunt", "parhier", "rseries", "thev_induc"];

impl<'a> Elaborator<'a> {
    /// Whether the card was wholly one of these.
    pub(super) fn setting_card(&mut self, card: Span, scope: &Scope<'a>) -> Fallible<bool> {
        let mut cursor = scope.cursor(card);
        match cursor.word().map_or("", |word| word.text) {
            ".global" => {
                cursor.dollar_is_comment = false;
                self.globals.extend(std::iter::from_fn(|| cursor.word()).map(|word| word.text));
            }
            ".temp" => {
                cursor.eat("=");
                scope.context.temperature.set(scope.real(&cursor.list_item()?)?);
            }
            ".option" | ".options" | ".opt" => return read_options(cursor, scope),
            ".antenna" => self.circuit.antenna.read(card, cursor, scope, self.loaded)?,
            _ => return Ok(false),
        }
        Ok(true)
    }
}

fn read_options(mut cursor: Cursor, scope: &Scope) -> Fallible<bool> {
    let mut is_understood = true;
    while !cursor.is_done() {
        let item = cursor.clone().word();
        let target = match item.map_or("", |word| word.text) {
            "temp" => &scope.context.temperature,
            "tnom" => &scope.context.nominal_temperature,
            other => {
                if let Some(word) = item.filter(|_| WEIGHTY.contains(&other)) {
                    let fault = Fault::at(word.span, format!("the option `{other}` is not applied"));
                    scope.context.report(fault.hint("other programs may give a different answer with it").warning());
                }
                is_understood = false;
                cursor.skip_item();
                continue;
            }
        };
        cursor.word();
        cursor.eat("=");
        target.set(scope.real(&cursor.assigned_value()?)?);
        cursor.eat(",");
    }
    Ok(is_understood)
}
