//! Touchstone, NEC and CSV text become plain data; a NEC deck becomes netlist text.

pub mod nec;
pub mod touchstone;
pub mod waveform;
