//! A shifter as a two-port.
//!
//! With currents in units of V/z0, and w = ω·z0·C for a right-handed cell or −1/(ω·z0·C) for a left-handed one:
//!
//! ```text
//! (V, I) after one cell = T·(V, I) before it,    T = [1, −jw; −jw, 1 − w²]
//! ```
//!
//! A cell passes |w| < 2, where it delays the phase by 2·asin(w/2).

use num_complex::Complex64 as C64;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Shifter {
    pub is_left_handed: bool,
    pub count: u32,
    /// Of each cell.
    pub farads: f64,
}

/// The matrix [a, jb; jc, d].
#[derive(Clone, Copy)]
pub struct Chain([f64; 4]);

impl Chain {
    /// Tⁿ, by Chebyshev's recurrence. `per_farad` is ω·z0.
    pub fn of(shifter: Option<Shifter>, per_farad: f64) -> Chain {
        let Some(Shifter { is_left_handed, count, farads }) = shifter else { return Chain([1.0, 0.0, 0.0, 1.0]) };
        let w = if is_left_handed { -(per_farad * farads).recip() } else { per_farad * farads };
        let (now, before) = (1..count).fold((1.0, 0.0), |(now, before), _| ((2.0 - w * w) * now - before, now));
        Chain([now - before, -w * now, -w * now, (1.0 - w * w) * now - before])
    }

    pub fn size(self) -> f64 {
        self.0.into_iter().fold(0.0, |size, entry| size.max(entry.abs()))
    }

    pub fn minus(self, other: Chain) -> Chain {
        Chain(std::array::from_fn(|entry| self.0[entry] - other.0[entry]))
    }

    #[inline]
    pub fn times(self, [voltage, current]: [C64; 2]) -> [C64; 2] {
        let ([a, b, c, d], turned) = (self.0, |value: C64| C64::new(-value.im, value.re));
        [voltage * a + turned(current) * b, turned(voltage) * c + current * d]
    }
}
