//! All integration tests, in one binary so that they link once.
#![allow(dead_code)]

mod baselines;
mod chain_matrix;
mod diagnostics;
mod dialects;
mod diff;
mod fields;
mod git;
mod gradients;
mod install;
mod lpda;
mod measures;
mod nec;
mod paper;
mod parts;
mod pulses;
mod regression;
mod reports;
mod restyle;
mod run;
mod solve;
mod solver;
mod support;
mod table_v;
mod touchstone;
mod tutorial;
mod watch;
mod wires;
