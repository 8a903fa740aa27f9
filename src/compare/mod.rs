//! Circuits and results are compared: diffs and baselines.
