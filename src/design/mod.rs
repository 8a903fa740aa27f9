//! Circuits and results become new netlists.

pub mod lpda;
