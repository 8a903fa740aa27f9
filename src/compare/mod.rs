//! Circuits and results are compared: diffs and baselines.

mod baseline;
mod case;
mod digest;
mod findings;
mod pairing;
mod results;
mod rule;
#[cfg(test)]
mod tests;

pub use baseline::Baseline;
pub use case::{Case, Grade, Standing};
pub use digest::Grid;
pub use findings::{Comparison, Deviation, ResultChange, Status, TraceChange, UNREMARKABLE, ValueChange};
