//! All integration tests, in one binary so that they link once.
#![allow(dead_code)]

mod chain_matrix;
mod diagnostics;
mod dialects;
mod fields;
mod gradients;
mod install;
mod measures;
mod paper;
mod parts;
mod pulses;
mod run;
mod solve;
mod solver;
mod support;
