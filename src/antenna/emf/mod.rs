//! Parallel dipoles that each carry I_m·sin k(l − |z|), where l is the half-length.
//!
//! With Zm from [`impedance`] and S = diag(sin k·l):
//!
//! ```text
//! I_m = Zm⁻¹·S·V        Y = S·Zm⁻¹·S
//! r·E_θ = Σ (jη/2π) · I_m · [cos(kl·cos θ) − cos kl] / sin θ · exp(+jk r̂·r_n)
//! ```
//!
//! This form stays finite where a dipole is a wavelength long. If Y is measured instead, I_m = S⁻¹·Y·V.

mod impedance;
#[cfg(test)]
mod tests;

use std::f64::consts::PI;
use std::sync::Arc;

use rayon::prelude::*;

use self::impedance::Pair;
use super::geometry::is_tiny;
use super::space::{Frame, Vector};
use super::{C64, Direction, FREE_SPACE_IMPEDANCE, Flaw, Geometry, LIGHT_SPEED, Model, Solution, dense, wavenumber};
use crate::source::{engineering, limits};

/// Port data that takes the place of the computed admittance.
pub trait MeasuredPorts: Send + Sync {
    /// Row-major, in siemens.
    fn admittance(&self, frequency: f64) -> Result<Vec<C64>, String>;
}

struct Dipole {
    conductor: usize,
    centre: Vector,
    half_length: f64,
    radius: f64,
}

impl Dipole {
    /// r·E_θ per ampere of I_m, over j and without the phase of the dipole's place.
    fn element_factor(&self, k: f64, frame: &Frame) -> f64 {
        let (sin, cos, half_phase) = (-frame.theta.0[2], frame.outward.0[2].abs(), k * self.half_length / 2.0);
        if sin == 0.0 {
            return 0.0;
        }
        // The difference of cosines as a product, which does not cancel near the axis or at low frequency.
        let product = (half_phase * (1.0 + cos)).sin() * (half_phase * sin * sin / (1.0 + cos)).sin();
        FREE_SPACE_IMPEDANCE / PI * product / sin
    }

    fn paired_with(&self, other: &Dipole) -> Pair {
        let [x, y, offset] = (other.centre - self.centre).0;
        let least = if self.conductor == other.conductor { self.radius } else { 1e-9 * self.radius };
        Pair {
            half_lengths: [self.half_length, other.half_length],
            distance: (x * x + y * y).sqrt().max(least),
            offset,
        }
    }

    fn touches(&self, other: &Dipole) -> bool {
        let pair = self.paired_with(other);
        pair.distance <= self.radius + other.radius
            && pair.offset.abs() <= (self.half_length + other.half_length) * (1.0 + 1e-9)
    }
}

/// The dipoles, in the order of their ports. A solution's currents are their I_m.
pub struct Dipoles {
    dipoles: Vec<Dipole>,
    measured: Option<Arc<dyn MeasuredPorts>>,
}

impl Dipoles {
    pub fn new(geometry: &Geometry, measured: Option<Arc<dyn MeasuredPorts>>) -> Result<Dipoles, Vec<Flaw>> {
        if let Some(flaw) = geometry.why_not_dipoles() {
            return Err(vec![flaw]);
        }
        let dipoles = geometry.feeds.iter().map(|feed| {
            let wire = &geometry.conductors[feed.conductor];
            let centre = (Vector(wire.from) + Vector(wire.to)) * 0.5;
            Dipole { conductor: feed.conductor, centre, half_length: wire.line().length / 2.0, radius: wire.radius }
        });
        let dipoles: Vec<Dipole> = dipoles.collect();
        let touching = dipoles.iter().enumerate().filter_map(|(index, dipole)| {
            let other = dipoles[..index].iter().find(|other| other.touches(dipole))?;
            let hint = "move them apart; for wires that are joined, use `.antenna model=mom`";
            Some(Flaw::new(&[dipole.conductor, other.conductor], "these dipoles touch", hint))
        });
        let flaws: Vec<Flaw> = touching.take(limits::DIAGNOSTICS).collect();
        if flaws.is_empty() { Ok(Dipoles { dipoles, measured }) } else { Err(flaws) }
    }

    /// Zm, row-major.
    fn impedances(&self, k: f64) -> Vec<C64> {
        let n = self.dipoles.len();
        let mut matrix = vec![C64::ZERO; n * n];
        for (row, first) in self.dipoles.iter().enumerate() {
            for (column, second) in self.dipoles[..=row].iter().enumerate() {
                let impedance = first.paired_with(second).impedance(k);
                (matrix[row * n + column], matrix[column * n + row]) = (impedance, impedance);
            }
        }
        matrix
    }

    fn solve_at(&self, frequency: f64) -> Result<Solution, Flaw> {
        let (n, k) = (self.dipoles.len(), wavenumber(frequency));
        let sines: Vec<f64> = self.dipoles.iter().map(|dipole| (k * dipole.half_length).sin()).collect();
        let by_rows = |matrix: &[C64], scale: fn(C64, f64) -> C64| -> Vec<C64> {
            let rows = matrix.chunks(n).zip(&sines);
            rows.flat_map(|(row, &sine)| row.iter().map(move |&entry| scale(entry, sine))).collect()
        };
        let (admittance, currents) = if let Some(measured) = &self.measured {
            let hint = "keep the sweep inside the port data";
            let admittance = measured.admittance(frequency).map_err(|message| Flaw::new(&[], message, hint))?;
            let currents = by_rows(&admittance, |entry, sine| if sine == 0.0 { C64::ZERO } else { entry / sine });
            (admittance, currents)
        } else if frequency == 0.0 {
            (vec![C64::ZERO; n * n], vec![C64::ZERO; n * n])
        } else {
            let mut currents = dense::inverse(self.impedances(k), n);
            currents.iter_mut().zip(sines.iter().cycle()).for_each(|(entry, sine)| *entry *= sine);
            (by_rows(&currents, |entry, sine| entry * sine), currents)
        };
        Ok(Solution { frequency, admittance, currents })
    }

    fn those(&self, wanted: impl Fn(&Dipole) -> bool) -> Vec<usize> {
        self.dipoles.iter().filter(|dipole| wanted(dipole)).map(|dipole| dipole.conductor).collect()
    }
}

impl Model for Dipoles {
    fn unknowns(&self) -> usize {
        self.dipoles.len()
    }

    fn warnings(&self, lowest: f64, highest: f64) -> Vec<Flaw> {
        let tiny = self.those(|dipole| is_tiny(2.0 * dipole.half_length, highest));
        let mut warnings = Vec::from_iter(Flaw::of_tiny(&tiny, highest));
        let thick = self.those(|dipole| dipole.radius > dipole.half_length / 5.0);
        if !thick.is_empty() {
            let hint = "the model is for thin wires; check the units of the radius";
            warnings.push(Flaw::new(&thick, "a dipole is less than five diameters long", hint));
        }
        // Within a tenth of a wavelength of a whole number of them, the feed sits near a null of the current.
        let wavelengths = |dipole: &Dipole, frequency: f64| 2.0 * dipole.half_length * frequency / LIGHT_SPEED;
        let at_null =
            |dipole: &Dipole| (wavelengths(dipole, lowest) - 0.1).ceil().max(1.0) <= wavelengths(dipole, highest) + 0.1;
        if self.measured.is_some() && self.dipoles.iter().any(at_null) {
            let band = format!("{} and {}", engineering(lowest, 4, "Hz"), engineering(highest, 4, "Hz"));
            let message = format!("a dipole comes near a whole number of wavelengths between {band}");
            let hint = "its far field is found from its feed current, which is unreliable there; port results hold";
            warnings.push(Flaw::new(&self.those(at_null), message, hint));
        }
        warnings
    }

    fn solve(&self, _whole: &[f64], points: &[f64]) -> Result<Vec<Solution>, Flaw> {
        let solutions: Vec<_> = points.par_iter().map(|&frequency| self.solve_at(frequency)).collect();
        solutions.into_iter().collect()
    }

    fn field_weights(&self, solution: &Solution, frame: &Frame, only: Option<usize>) -> [Vec<C64>; 2] {
        let (n, k) = (self.dipoles.len(), wavenumber(solution.frequency));
        let mut weights = vec![C64::ZERO; n];
        for (dipole, currents) in self.dipoles.iter().zip(solution.currents.chunks(n)) {
            if only.is_none_or(|conductor| conductor == dipole.conductor) {
                let field =
                    C64::I * C64::from_polar(dipole.element_factor(k, frame), k * frame.outward.dot(dipole.centre));
                weights.iter_mut().zip(currents).for_each(|(weight, current)| *weight += field * current);
            }
        }
        [weights, vec![C64::ZERO; n]]
    }

    fn radiating(&self, solution: &Solution) -> Vec<C64> {
        let n = self.dipoles.len();
        if self.measured.is_none() || solution.frequency == 0.0 {
            return dense::hermitian_part(&solution.admittance, n);
        }
        let resistances = dense::hermitian_part(&self.impedances(wavenumber(solution.frequency)), n);
        dense::congruence(&resistances, &solution.currents, n)
    }

    fn pattern(&self, solution: &Solution, voltages: &[C64], directions: &[Direction]) -> Vec<[C64; 2]> {
        let (k, currents) = (wavenumber(solution.frequency), dense::apply(&solution.currents, voltages));
        let cones = directions.par_chunk_by(|a, b| a.theta == b.theta).flat_map_iter(|cone| {
            let frame = cone[0].frame();
            let fields = self.dipoles.iter().zip(&currents);
            let fields: Vec<C64> =
                fields.map(|(dipole, current)| C64::I * current * dipole.element_factor(k, &frame)).collect();
            cone.iter().map(move |direction| {
                let wave = direction.frame().outward * k;
                let terms =
                    self.dipoles.iter().zip(&fields).map(|(dipole, field)| field * C64::cis(wave.dot(dipole.centre)));
                [terms.sum(), C64::ZERO]
            })
        });
        cones.collect()
    }

    fn currents(&self, solution: &Solution, voltages: &[C64], conductor: usize, fractions: &[f64]) -> Vec<C64> {
        let currents = dense::apply(&solution.currents, voltages);
        let own = self.dipoles.iter().zip(currents).filter(|(dipole, _)| dipole.conductor == conductor);
        own.flat_map(|(dipole, current)| {
            let phase = wavenumber(solution.frequency) * dipole.half_length;
            fractions.iter().map(move |fraction| current * (phase * (1.0 - (2.0 * fraction - 1.0).abs())).sin())
        })
        .collect()
    }
}
