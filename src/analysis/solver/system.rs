//! One arrangement of a network's equations as a matrix, with the plan that factors it.

use std::sync::Arc;

use num_complex::Complex64 as C64;

use super::Problem;
use super::assembly::{Assembly, Builder};
use super::chains::{Chains, impedance_of, spans};
use crate::devices::{Element, Gain, Pair, Passive};
use crate::linalg::Plan;
use crate::source::Fallible;

pub enum Tier<'t> {
    /// As few unknowns as possible, but with these pairs among them.
    Compact(&'t [Pair]),
    /// No admittance is infinite at 0 Hz, or large enough to swallow its neighbours.
    Robust,
}

pub struct System {
    /// Each unknown's row, counted from 1; 0 if it has none.
    rows: Vec<u32>,
    /// The part of each current unknown that comes after the network's own.
    pub branch_parts: Vec<u32>,
    pub assembly: Assembly,
    pub order: Arc<Vec<u32>>,
    pub plan: Plan,
    /// See [`Plan::factor`].
    pub most_absorption: f64,
}

impl System {
    pub fn new(problem: Problem, tier: Tier, typical: f64) -> Fallible<System> {
        /// In siemens.
        const LARGE_ADMITTANCE: f64 = 0.01;
        let Problem { network, topology, .. } = problem;
        let chains = if let Tier::Compact(kept) = tier { Some(Chains::new(problem, kept)) } else { None };
        let mut count = 0;
        let number = |unknown: u32| {
            let has_row =
                topology.stands_for_itself(unknown) && !chains.as_ref().is_some_and(|all| all.is_inner(unknown));
            count += u32::from(has_row);
            if has_row { count } else { 0 }
        };
        let mut rows: Vec<u32> = (0..network.unknowns() as u32).map(number).collect();
        for unknown in 0..rows.len() {
            rows[unknown] = rows[topology.merge(Pair(unknown as u32, 0)).0 as usize];
        }
        let placed = |pair: Pair| Pair(rows[pair.0 as usize], rows[pair.1 as usize]);

        let (mut builder, mut branch_parts) = (Builder::new(network), Vec::new());
        network.terms.iter().for_each(|term| builder.add(placed(term.row), placed(term.column), term.gain));
        if let Some(chains) = &chains {
            chains.for_each(problem, |ends, chain| match chain.map(|only| (as_admittance(only), only)) {
                Ok((Some(gain), _)) => builder.add(placed(ends), placed(ends), gain),
                Ok((None, inductor)) => builder.add_impedance(placed(ends), impedance_of(inductor)),
                Err(impedance) => builder.add_impedance(placed(ends), impedance),
            });
        }
        for (index, across) in spans(problem).filter(|_| chains.is_none()) {
            let (passive, across) = (&network.passives[index as usize], placed(across));
            let is_harmless = across.0 == 0 || across.1 == 0 || passive.admittance(typical).norm() <= LARGE_ADMITTANCE;
            if let Some(gain) = as_admittance(passive).filter(|_| is_harmless) {
                builder.add(across, across, gain);
                continue;
            }
            count += 1;
            branch_parts.push(passive.part);
            let (current, one) = (Pair(count, 0), Gain::flat(1.0));
            let (by_voltage, by_current) = match passive.element {
                Element::Resistor => (one, Gain::flat(passive.value)),
                Element::Inductor => (one, Gain::omega(passive.value)),
                Element::Capacitor => (Gain::omega(passive.value), one),
            };
            builder.add(across, current, one);
            builder.add(current, across, by_voltage);
            builder.add(current, current, by_current.times(-1.0));
        }
        if count == 0 {
            // Everything is ground, but a matrix needs a row.
            count = 1;
            builder.add(Pair(1, 0), Pair(1, 0), Gain::flat(C64::ONE));
        }

        let assembly = builder.finish(count as usize);
        let driven = network
            .sources
            .first()
            .map(|source| placed(source.rows))
            .and_then(|rows| rows.0.max(rows.1).checked_sub(1));
        let order = problem.orderings.order(&assembly.pattern, driven);
        let samples = [1.0, 0.7311].into_iter().map(|shift| assembly.sample(network, typical * shift));
        let symmetric = chains.as_ref().and_then(|_| Plan::symmetric(&assembly.pattern, &order));
        let plan = symmetric.unwrap_or_else(|| Plan::pivoted(&assembly.pattern, &order, samples))?;
        let most_absorption = if chains.is_some() { 1e7 } else { 1e10 };
        Ok(System { rows, branch_parts, assembly, order, plan, most_absorption })
    }

    pub fn row(&self, unknown: u32) -> Option<u32> {
        self.rows[unknown as usize].checked_sub(1)
    }

    /// The rows of a pair, each with its sign.
    pub fn rows_of(&self, pair: Pair) -> impl Iterator<Item = (u32, f64)> + use<> {
        let (plus, minus) = (self.row(pair.0), self.row(pair.1));
        let signed = [plus.map(|row| (row, 1.0)), minus.map(|row| (row, -1.0))];
        signed.into_iter().flatten().filter(move |_| plus != minus)
    }
}

/// The admittance as a gain, which an inductor's is not.
fn as_admittance(passive: &Passive) -> Option<Gain> {
    match passive.element {
        Element::Resistor => Some(Gain::flat(passive.value.finv())),
        Element::Inductor => None,
        Element::Capacitor => Some(Gain::omega(passive.value)),
    }
}
