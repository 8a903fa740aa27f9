//! An ideal reversal of polarity between isolated ports: V1 + V2 = 0, and the same current enters both + pins.

use super::Kind;

pub static KIND: Kind = Kind {
    name: "crisscross",
    usage: "Xname a+ a- b+ b- crisscross",
    pins: 4..=4,
    has_own_current: true,
    stamp: |part, stamper| {
        let current = stamper.current();
        stamper.branch(part.port(0), current);
        stamper.branch(part.port(1), current);
        Ok(())
    },
    ..Kind::BASE
};
