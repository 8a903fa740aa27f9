//! Seeded arrays solved a second way: by chain matrices for the feeder, as the paper does, and not by nodal analysis.

use std::f64::consts::TAU;

use faer::linalg::solvers::Solve;
use faer::{Mat, mat};
use rand::Rng;
use rand_chacha::ChaCha8Rng;

use crate::solve::*;

struct Span {
    impedance: f64,
    length: f64,
    is_crossed: bool,
    /// Whether right-handed, the count and the capacitance.
    cell: Option<(bool, usize, f64)>,
}

impl Span {
    fn random(random: &mut ChaCha8Rng, length: f64) -> Span {
        let is_right = random.random_bool(0.5);
        let cell = (
            is_right,
            random.random_range(1..4),
            random.random_range(0.05..0.5) * if is_right { 1e-12 } else { 2e-11 },
        );
        Span {
            impedance: random.random_range(50.0..200.0),
            length,
            is_crossed: random.random_bool(0.8),
            cell: random.random_bool(0.6).then_some(cell),
        }
    }

    fn cards(&self, n: usize) -> String {
        let line = format!("z0={:e} len={:e}", self.impedance, self.length / 2.0);
        let (is_right, count, farads) = self.cell.unwrap_or((true, 1, 0.0));
        let cell = format!("{}cell c={farads:e} z0={:e} n={count}", if is_right { "rh" } else { "lh" }, self.impedance);
        let (before, end) =
            (n - 1, if self.is_crossed && n.is_multiple_of(2) { format!("0 f{n}") } else { format!("e{n} 0") });
        let joint = match (self.is_crossed, n.is_multiple_of(2)) {
            (true, true) => String::new(),
            (true, false) => format!("Xc{n} e{n} 0 f{n} 0 crisscross"),
            (false, _) => format!("Rj{n} e{n} f{n} 0"),
        };
        format!("Ta{n} f{before} 0 p{n} 0 {line}\nXp{n} p{n} q{n} 0 {cell}\nTb{n} q{n} 0 {end} {line}\n{joint}\n")
    }

    fn chain_matrix(&self, omega: f64) -> Mat<C64> {
        let (j, one, zero, z0) = (C64::I, C64::ONE, C64::ZERO, self.impedance);
        let (sin, cos) = (omega * self.length / 2.0 / LIGHT_SPEED).sin_cos();
        let half = mat![[one * cos, j * z0 * sin], [j * sin / z0, one * cos]];
        let mut whole = half.clone();
        if let Some((is_right, count, farads)) = self.cell {
            let (by_l, by_c) = (j * omega * z0 * z0 * farads, j * omega * farads);
            let (series, shunt) = if is_right { (by_l, by_c) } else { (by_c.inv(), by_l.inv()) };
            (0..count).for_each(|_| whole = &whole * mat![[one + series * shunt, series], [shunt, one]]);
        }
        let sign = if self.is_crossed { -one } else { one };
        whole * half * mat![[sign, zero], [zero, sign]]
    }
}

#[test]
fn random_arrays_agree_with_nodal_analysis() {
    let mut random = seeded(23);
    for _ in 0..12 {
        let (count, tau, load) =
            (random.random_range(3..11), random.random_range(0.8..0.95_f64), random.random_range(30.0..300.0));
        let size = |n: usize| tau.powi((count - 1 - n) as i32);
        let spans: Vec<Span> = (1..count).map(|n| Span::random(&mut random, 0.2 * (size(n) - size(n - 1)))).collect();
        let dipoles: String = (0..count)
            .map(|n| {
                format!(
                    "Xd{n} f{n} 0 dipole len={:e} radius={:e} y={:e}\n",
                    0.09 * size(n),
                    3e-4 * size(n),
                    0.2 * size(n)
                )
            })
            .collect();
        let hertz = random.random_range(1e9..4e9);

        // The antenna alone gives its admittances, and its field for a volt at each dipole.
        let unit_drive = |driven: usize| {
            let sources: String = (0..count).map(|n| format!("V{n} f{n} 0 AC {}\n", u8::from(n == driven))).collect();
            let currents: String = (0..count).map(|n| format!("i(v{n}) ")).collect();
            run(&format!("{dipoles}{sources}.ac list {hertz:e}\n.print ac {currents} etheta(70,250)"))
        };
        let alone: Vec<_> = (0..count).map(unit_drive).collect();
        let mut admittance =
            Mat::from_fn(count, count, |row, driven| -column(&alone[driven], &format!("i(v{row})"))[0]);
        admittance[(count - 1, count - 1)] += 1.0 / load;
        for (n, span) in spans.iter().enumerate() {
            let chain = span.chain_matrix(TAU * hertz);
            admittance[(n, n)] += chain[(1, 1)] / chain[(0, 1)];
            admittance[(n + 1, n + 1)] += chain[(0, 0)] / chain[(0, 1)];
            admittance[(n, n + 1)] -= chain[(0, 1)].inv();
            admittance[(n + 1, n)] -= chain[(0, 1)].inv();
        }
        let voltages = admittance.full_piv_lu().solve(Mat::from_fn(count, 1, |row, _| C64::from(f64::from(row == 0))));
        let field: C64 = (0..count).map(|n| voltages[(n, 0)] * column(&alone[n], "etheta(70,250)")[0]).sum();

        let feeder: String = spans.iter().enumerate().map(|(n, span)| span.cards(n + 1)).collect();
        let ends = format!("I1 0 f0 AC 1\nRL f{} 0 {load:e}\n", count - 1);
        let report = run(&format!("{dipoles}{feeder}{ends}.ac list {hertz:e}\n.print ac zin(i1) etheta(70,250)"));
        assert_follows(&report, "zin(i1)", 1e-8, |_| voltages[(0, 0)]);
        assert_follows(&report, "etheta(70,250)", 1e-8, |_| field);
    }
}
