//! Factors, solves and checks eight matrices of one [`Plan`] at a time. No lane affects another.

use pulp::{Simd, WithSimd};

use super::lanes::{Reals, at_most};
use super::plan::WIDEST_UPDATE;
use super::{Isa, LANES, Lanes, Mask, NEGLIGIBLE, Pattern, Plan, TOLERANCE, UNDERFLOW, Vector};

/// A pivot this far below the terms that were subtracted from it may belong to a singular matrix,
/// whose solution can be wrong and still have a small backward error.
const SUSPECT_CANCELLATION: f64 = 1e11;
const REFINEMENTS: usize = 2;

/// The factors and the solution of one batch. Nothing is allocated after the first.
#[derive(Default)]
pub struct Workspace {
    lower: Vec<Lanes>,
    upper: Vec<Lanes>,
    inverse_pivots: Vec<Lanes>,
    /// For each pivot, the largest diagonal entry whose rounding error reaches it.
    inherited: Vec<Reals>,
    /// Where each row lies in the current column.
    places: Vec<u32>,
    right_side: Vec<(u32, Lanes)>,
    solution: Vec<Lanes>,
    correction: Vec<Lanes>,
}

impl Plan {
    /// Returns the lanes whose pivots are sound. A pivot is not if it is `most_absorption` times smaller
    /// than the entries that it came from: small admittances were then lost beside a large one, and the
    /// backward error cannot see that, since the assembled matrix is itself wrong.
    pub fn factor(&self, isa: Isa, values: &[Lanes], most_absorption: f64, work: &mut Workspace) -> Mask {
        work.lower.resize(self.lower_slots.len(), Lanes::ZERO);
        work.upper.resize(self.upper_slots.len(), Lanes::ZERO);
        work.inverse_pivots.resize(self.unknowns(), Lanes::ZERO);
        work.inherited.resize(self.unknowns(), [0.0; LANES]);
        work.places.resize(self.unknowns(), 0);
        isa.dispatch(Factor { plan: self, values, most_absorption, work })
    }

    /// Solves with A or Aᵀ, refining the `wanted` lanes as needed. Returns those that pass the check.
    pub fn solve(
        &self,
        isa: Isa,
        values: &[Lanes],
        right_side: impl Iterator<Item = (u32, Lanes)>,
        transposed: bool,
        wanted: Mask,
        work: &mut Workspace,
    ) -> Mask {
        let positions = if transposed { &self.column_positions } else { &self.row_positions };
        work.right_side.clear();
        work.right_side.extend(right_side.map(|(row, value)| (positions[row as usize], value)));
        work.right_side.sort_by_key(|entry| entry.0);
        isa.dispatch(Solve { plan: self, values, transposed, wanted, work })
    }

    /// One unknown of the last solution.
    #[inline]
    pub fn solved<'w>(&self, work: &'w Workspace, unknown: u32, transposed: bool) -> &'w Lanes {
        let positions = if transposed { &self.row_positions } else { &self.column_positions };
        &work.solution[positions[unknown as usize] as usize]
    }
}

struct Factor<'a> {
    plan: &'a Plan,
    values: &'a [Lanes],
    most_absorption: f64,
    work: &'a mut Workspace,
}

impl WithSimd for Factor<'_> {
    type Output = Mask;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Mask {
        if self.plan.by_column.is_none() {
            self.run::<S, true>(Vector(simd))
        } else {
            self.run::<S, false>(Vector(simd))
        }
    }
}

impl Factor<'_> {
    /// Left-looking: each column of L, and row of U, gathers the updates of the earlier ones.
    #[inline(always)]
    fn run<S: Simd, const SYMMETRIC: bool>(self, v: Vector<S>) -> Mask {
        let Factor { plan, values, most_absorption, work } = self;
        let Workspace { lower, upper, inverse_pivots, inherited, places, .. } = work;
        let (mut absorption, mut cancellation) = ([0.0; LANES], [0.0; LANES]);
        for column in 0..plan.unknowns() {
            let entries = plan.entries(column);
            let (earlier_lower, own_lower) = lower[..entries.end].split_at_mut(entries.start);
            let (earlier_upper, own_upper) =
                if SYMMETRIC { (&mut [][..], &mut [][..]) } else { upper[..entries.end].split_at_mut(entries.start) };
            let (earlier_lower, earlier_upper) =
                (&*earlier_lower, if SYMMETRIC { &*earlier_lower } else { &*earlier_upper });
            for (place, entry) in entries.enumerate() {
                places[plan.rows[entry] as usize] = place as u32;
                own_lower[place] = values[plan.lower_slots[entry] as usize];
                if !SYMMETRIC {
                    own_upper[place] = values[plan.upper_slots[entry] as usize];
                }
            }
            let mut pivot = values[plan.diagonal_slots[column] as usize];
            let (mut largest_entry, mut largest_term) = (v.size(&pivot), [0.0; LANES]);
            let mut updates =
                &plan.updates[plan.update_starts[column] as usize..plan.update_starts[column + 1] as usize];
            while let Some(first) = updates.first() {
                let rows = &plan.rows[first.entry as usize + 1..plan.starts[first.column as usize + 1] as usize];
                macro_rules! apply {
                    ($width:expr) => {{
                        let (mut from_lower, mut from_upper, mut below) =
                            ([Lanes::ZERO; $width], [Lanes::ZERO; $width], [0; $width]);
                        for (at, update) in updates[..$width].iter().enumerate() {
                            let (entry, inverse) = (update.entry as usize, &inverse_pivots[update.column as usize]);
                            from_upper[at] = v.times(&earlier_upper[entry], inverse);
                            if !SYMMETRIC {
                                from_lower[at] = v.times(&earlier_lower[entry], inverse);
                            }
                            let term = v.times(&earlier_lower[entry], &from_upper[at]);
                            pivot = Lanes { re: v.sub(pivot.re, term.re), im: v.sub(pivot.im, term.im) };
                            let passed_on = v.min(v.mul(v.size(&term), v.size(inverse)), [1.0; LANES]);
                            largest_entry = v.max(largest_entry, v.mul(inherited[update.column as usize], passed_on));
                            largest_term = v.max(largest_term, v.size(&term));
                            below[at] = entry + 1;
                        }
                        subtract_columns(v, own_lower, earlier_lower, below, &from_upper, rows, places);
                        if !SYMMETRIC {
                            subtract_columns(v, own_upper, earlier_upper, below, &from_lower, rows, places);
                        }
                        updates = &updates[$width..];
                    }};
                }
                match first.width {
                    1 => apply!(1),
                    2 | 3 => apply!(2),
                    _ => apply!(WIDEST_UPDATE),
                }
            }
            let inverse = v.reciprocal(&pivot);
            (inverse_pivots[column], inherited[column]) = (inverse, largest_entry);
            absorption = v.max(absorption, v.mul(largest_entry, v.size(&inverse)));
            cancellation = v.max(cancellation, v.mul(largest_term, v.size(&inverse)));
        }
        at_most(absorption, most_absorption) & at_most(cancellation, SUSPECT_CANCELLATION)
    }
}

/// Subtracts from `target` the multiples of `WIDTH` earlier columns that all have these `rows`.
#[inline(always)]
fn subtract_columns<S: Simd, const WIDTH: usize>(
    v: Vector<S>,
    target: &mut [Lanes],
    earlier: &[Lanes],
    starts: [usize; WIDTH],
    factors: &[Lanes; WIDTH],
    rows: &[u32],
    places: &[u32],
) {
    let mut sources = [earlier; WIDTH];
    for (source, start) in sources.iter_mut().zip(starts) {
        *source = &earlier[start..][..rows.len()];
    }
    for (at, &row) in rows.iter().enumerate() {
        let entry = &mut target[places[row as usize] as usize];
        let mut value = *entry;
        for (source, factor) in sources.iter().zip(factors) {
            value = v.minus_product(&value, &source[at], factor);
        }
        *entry = value;
    }
}

struct Solve<'a> {
    plan: &'a Plan,
    values: &'a [Lanes],
    transposed: bool,
    wanted: Mask,
    work: &'a mut Workspace,
}

impl WithSimd for Solve<'_> {
    type Output = Mask;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Mask {
        let (v, Solve { plan, values, transposed, wanted, work }) = (Vector(simd), self);
        let Workspace { lower, upper, inverse_pivots, right_side, solution, correction, .. } = work;
        let (matrix, first, second) = match &plan.by_column {
            None => (&plan.by_row, &lower[..], &lower[..]),
            Some(by_column) if transposed => (by_column, &upper[..], &lower[..]),
            Some(_) => (&plan.by_row, &lower[..], &upper[..]),
        };
        solution.clear();
        solution.resize(plan.unknowns(), Lanes::ZERO);
        for (row, value) in right_side.iter() {
            solution[*row as usize] = v.plus_scaled(&solution[*row as usize], value, [1.0; LANES]);
        }
        substitute(v, plan, first, second, inverse_pivots, solution);
        let mut passed = check::<S, false>(v, matrix, values, right_side, solution, &mut []);
        if wanted & !passed == 0 {
            return wanted;
        }
        correction.resize(plan.unknowns(), Lanes::ZERO);
        check::<S, true>(v, matrix, values, right_side, solution, correction);
        for _ in 0..REFINEMENTS {
            substitute(v, plan, first, second, inverse_pivots, correction);
            // Lanes that have passed stay as they are, so a result does not depend on its neighbours.
            let share: Reals = std::array::from_fn(|lane| f64::from(!passed >> lane & 1));
            for (value, change) in solution.iter_mut().zip(correction.iter()) {
                *value = v.plus_scaled(value, change, share);
            }
            passed |= check::<S, true>(v, matrix, values, right_side, solution, correction);
            if wanted & !passed == 0 {
                break;
            }
        }
        wanted & passed
    }
}

#[inline(always)]
fn substitute<S: Simd>(
    v: Vector<S>,
    plan: &Plan,
    lower: &[Lanes],
    upper: &[Lanes],
    inverse_pivots: &[Lanes],
    x: &mut [Lanes],
) {
    for (column, inverse) in inverse_pivots.iter().enumerate() {
        let (entries, scaled) = (plan.entries(column), v.times(&x[column], inverse));
        for (&row, entry) in plan.rows[entries.clone()].iter().zip(&lower[entries]) {
            x[row as usize] = v.minus_product(&x[row as usize], entry, &scaled);
        }
    }
    for (row, inverse) in inverse_pivots.iter().enumerate().rev() {
        let (entries, mut sum) = (plan.entries(row), x[row]);
        for (&column, entry) in plan.rows[entries.clone()].iter().zip(&upper[entries]) {
            sum = v.minus_product(&sum, entry, &x[column as usize]);
        }
        x[row] = v.times(&sum, inverse);
    }
}

/// The lanes whose componentwise backward error is within the tolerance.
/// When `REFINING`, it keeps the residual, and lets negligible unknowns count as zero.
#[inline(always)]
fn check<S: Simd, const REFINING: bool>(
    v: Vector<S>,
    matrix: &Pattern,
    values: &[Lanes],
    mut right_side: &[(u32, Lanes)],
    x: &[Lanes],
    residuals: &mut [Lanes],
) -> Mask {
    let mut floor = [0.0; LANES];
    if REFINING {
        for value in x {
            floor = v.max(floor, v.size(value));
        }
        floor = v.mul(floor, [NEGLIGIBLE; LANES]);
    }
    // `max` may drop a NaN, so a plain sum stands guard beside it.
    let (mut worst_excess, mut total) = ([0.0; LANES], [0.0; LANES]);
    let (starts, columns, slots) = (matrix.indptr().into_raw_storage(), matrix.indices(), matrix.data());
    for (row, ends) in starts.windows(2).enumerate() {
        let (mut residual, mut bound) = (Lanes::ZERO, [UNDERFLOW; LANES]);
        while let [(at, value), later @ ..] = right_side
            && *at as usize == row
        {
            (residual, bound, right_side) =
                (v.plus_scaled(&residual, value, [1.0; LANES]), v.add(bound, v.size(value)), later);
        }
        let entries = ends[0] as usize..ends[1] as usize;
        for (&column, &slot) in columns[entries.clone()].iter().zip(&slots[entries]) {
            let (entry, unknown) = (&values[slot as usize], &x[column as usize]);
            residual = v.minus_product(&residual, entry, unknown);
            bound =
                v.mul_add(v.size(entry), if REFINING { v.add(v.size(unknown), floor) } else { v.size(unknown) }, bound);
        }
        let excess = v.mul_sub([TOLERANCE; LANES], bound, v.size(&residual));
        (worst_excess, total) = (v.max(worst_excess, excess), v.add(total, excess));
        if REFINING {
            residuals[row] = residual;
        }
    }
    at_most(worst_excess, 0.0) & at_most(v.abs(total), f64::MAX)
}
