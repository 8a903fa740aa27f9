//! The search narrows in stages: every reference point is matched in phase, the best of those are improved cell by
//! cell, and the best of those are tuned as a whole.

use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::prelude::*;

use super::cell::Shifter;
use super::choose::Chooser;
use super::matching::USUAL_LIMIT;
use super::tune::{Care, Tuned, Tuner};
use crate::design::Watch;

/// How many designs go into the second stage, and into the third.
const IMPROVED: usize = 16;
const TUNED: usize = 6;

/// Runs `work` on all items, which fills a stretch of the progress bar, and sorts by the key that it gives.
fn stage<T: Send, K: PartialOrd + Send, U: Send>(
    chooser: &Chooser,
    (from, to): (f64, f64),
    items: Vec<T>,
    work: impl Fn(T) -> Option<(K, U)> + Sync,
) -> Vec<(K, U)> {
    let (done, total) = (AtomicUsize::new(1), items.len() as f64);
    let run = |item: T| {
        let result = work(item);
        (chooser.watch.progress)(from + (to - from) * done.fetch_add(1, Ordering::Relaxed) as f64 / total);
        result
    };
    let mut results: Vec<_> = items.into_par_iter().with_max_len(1).filter_map(run).collect();
    results.sort_by(|a, b| a.0.partial_cmp(&b.0).unwrap_or(std::cmp::Ordering::Equal));
    results
}

pub struct Found {
    /// The reference point about which phase matching did best, as a delay.
    pub delay: f64,
    /// The fidelity of phase matching alone about that point.
    pub matched: f64,
    pub tuned: Tuned,
}

/// The best design from any of the reference points at these `delays`, unless the bare array is as good.
///
/// With no limit on the match, one that keeps the bare array's good match is preferred if it gives up little.
pub fn best_design(chooser: Chooser, tuner: Tuner, delays: &[f64], bare_fidelity: f64) -> Option<Found> {
    /// In points of fidelity: a pulse's own error, and what a good match is worth.
    const LEAST_GAIN: f64 = 0.02;
    const WORTH: f64 = 0.3;
    let violation = |limit, shifters: &[Option<Shifter>]| {
        Tuner { limit, ..tuner }.tune(shifters, Care::None).map_or(f64::INFINITY, |(score, _)| score.violation)
    };
    let within = |limit: Option<f64>, (from, to): (f64, f64), floor: f64| {
        let progress = |share: f64| (chooser.watch.progress)(from + (to - from) * share);
        let watch = Watch { progress: &progress, ..chooser.watch };
        search(&Chooser { limit, watch, ..chooser }, &Tuner { limit, ..tuner }, delays.into(), floor)
    };
    let (bare, floor, usual) = (vec![None; tuner.sites.len()], bare_fidelity + LEAST_GAIN, Some(USUAL_LIMIT));
    if tuner.limit.is_some() {
        return within(tuner.limit, (0.0, 1.0), floor)
            .filter(|found| found.tuned.0.violation <= violation(tuner.limit, &bare));
    }
    let free = within(None, (0.0, 0.5), floor)?;
    if violation(usual, &bare) > 0.0 || violation(usual, &free.tuned.1) == 0.0 {
        return Some(free);
    }
    let matched = within(usual, (0.5, 1.0), floor.max(-free.tuned.0.loss - WORTH));
    Some(matched.filter(|found| found.tuned.0.violation == 0.0).unwrap_or(free))
}

/// The best design whose fidelity is above `floor`.
fn search(chooser: &Chooser, tuner: &Tuner, delays: Vec<f64>, floor: f64) -> Option<Found> {
    let mut matched = stage(chooser, (0.0, 0.15), delays, |delay| {
        let (cost, shifters) = (!chooser.watch.is_stopped()).then(|| chooser.match_phases(delay))?;
        Some((cost, (delay, shifters)))
    });
    matched.truncate(IMPROVED);
    let (fidelity, delay, bare) = matched.first().map(|(_, (delay, shifters))| {
        (chooser.fidelity(&chooser.model_with(shifters)), *delay, vec![None; shifters.len()])
    })?;
    // Under a strict limit on the match, it is better to grow a design from the bare array.
    let starts = matched.into_iter().map(|(_, (_, shifters))| shifters).chain([bare]).collect();
    let improved = stage(chooser, (0.15, 0.6), starts, |shifters| {
        let mut model = chooser.model_with(&shifters);
        Some((chooser.improve(&mut model, 4), model.shifters))
    });
    // The coarse grid can miss a sharp resonance.
    let is_sound = |(_, shifters): &(f64, Vec<_>)| tuner.tune(shifters, Care::None).is_some();
    let improved: Vec<_> = improved.into_iter().filter(is_sound).take(TUNED).collect();
    let tuned = stage(chooser, (0.6, 0.9), improved, |(_, shifters)| {
        let first = tuner.tune(&shifters, Care::Rough)?;
        // Tuning may have made another count or kind of cell the better one.
        let mut model = chooser.model_with(&first.1);
        let gain = chooser.cost(&model) - chooser.improve(&mut model, 3);
        let second = (gain > 0.01).then(|| tuner.tune(&model.shifters, Care::Rough)).flatten();
        let (score, shifters) = second.filter(|second| second.0 < first.0).unwrap_or(first);
        (-score.loss > floor).then_some((score, shifters))
    });
    let (_, shifters) = tuned.into_iter().next()?;
    let tuned = tuner.tune(&shifters, Care::Final).filter(|(score, _)| -score.loss > floor)?;
    Some(Found { delay, matched: fidelity, tuned })
}
