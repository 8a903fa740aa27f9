//! A SPICE-style solver for linear RF circuits and the antennas that they feed.
#![allow(dead_code, unused_imports)]

mod analysis;
mod antenna;
mod compare;
mod formats;
mod netlist;
mod report;
mod source;
