//! Circuits and results become new netlists.

pub mod compensate;
pub mod lpda;
pub mod optimize;
mod rewrite;
mod search;
mod verdict;

pub use search::Watch;
pub use verdict::Design;
