//! All integration tests, in one binary so that they link once.
#![allow(dead_code)]

mod bad_input;
mod baselines;
mod chain_matrix;
mod compensate;
mod diagnostics;
mod dialects;
mod diff;
mod encodings;
mod fields;
mod fuzz;
mod git;
mod gradients;
mod install;
mod limits;
mod lpda;
mod measures;
mod nec;
mod optimize;
mod paper;
mod parts;
mod pulses;
mod regression;
mod reports;
mod restyle;
mod run;
mod shares;
mod solve;
mod solver;
mod support;
mod table_v;
mod touchstone;
mod tutorial;
mod watch;
mod wires;
