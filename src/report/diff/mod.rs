//! A comparison of two netlists, for people and for scripts.

mod json;
mod text;

pub use json::write_json;
pub use text::{write_heading, write_lines, write_results, write_text};
