//! Sines and cosines in SIMD lanes, and sums of plane waves.

use std::f64::consts::{FRAC_1_PI, PI};

use pulp::{Simd, WithSimd};

use super::C64;
use super::space::Vector;
use crate::linalg::{Isa, LANES, Lanes, Reals, Vector as Arithmetic};

pub struct Turn {
    pub cos: Reals,
    pub sin: Reals,
    /// sin x − x, without cancellation at small x.
    pub excess: Reals,
}

/// 1/n! with the sign that it has in the series of the sine or cosine.
const TAYLOR: [f64; 22] = {
    let (mut terms, mut n) = ([1.0; 22], 2);
    while n < terms.len() {
        terms[n] = -terms[n - 2] / (n * (n - 1)) as f64;
        n += 1;
    }
    terms
};

#[inline(always)]
fn round<S: Simd>(v: Arithmetic<S>, x: Reals) -> Reals {
    // Doubles of this size have no fraction.
    const SHIFT: Reals = [1.5 * (1_u64 << 52) as f64; LANES];
    v.sub(v.add(x, SHIFT), SHIFT)
}

/// As accurate as the rounding of `angle` allows.
#[inline(always)]
pub fn turn<S: Simd>(v: Arithmetic<S>, angle: Reals) -> Turn {
    let half_turns = round(v, v.mul(angle, [FRAC_1_PI; LANES]));
    let rest = v.mul_sub(half_turns, [PI; LANES], angle);
    let turns = v.mul(half_turns, [0.5; LANES]);
    let sign = v.mul_sub(v.abs(v.sub(turns, round(v, turns))), [4.0; LANES], [1.0; LANES]);
    let square = v.mul(rest, rest);
    let (mut even, mut odd) = ([TAYLOR[20]; LANES], [TAYLOR[21]; LANES]);
    for power in (1..10).rev() {
        even = v.mul_add(even, square, [TAYLOR[2 * power]; LANES]);
        odd = v.mul_add(odd, square, [TAYLOR[2 * power + 1]; LANES]);
    }
    let (linear, curved) = (v.mul(sign, rest), v.mul(sign, square));
    let cubic = v.mul(v.mul(curved, rest), odd);
    Turn { cos: v.mul_add(curved, even, sign), sin: v.add(linear, cubic), excess: v.add(v.sub(linear, angle), cubic) }
}

/// exp(jx) of each angle.
pub fn phasors(angles: &[f64]) -> Vec<C64> {
    struct Phasors<'a>(&'a [f64]);
    impl WithSimd for Phasors<'_> {
        type Output = Vec<C64>;

        #[inline(always)]
        fn with_simd<S: Simd>(self, simd: S) -> Vec<C64> {
            let mut phasors = Vec::with_capacity(self.0.len());
            for angles in self.0.chunks(LANES) {
                let mut padded = [0.0; LANES];
                padded[..angles.len()].copy_from_slice(angles);
                let Turn { cos, sin, .. } = turn(Arithmetic(simd), padded);
                phasors.extend((0..angles.len()).map(|lane| C64::new(cos[lane], sin[lane])));
            }
            phasors
        }
    }
    Isa::chosen().dispatch(Phasors(angles))
}

/// A point that radiates with a strength of `N` components.
pub struct Emitter<const N: usize> {
    pub place: Vector,
    pub strength: [C64; N],
}

/// Σ strength·exp(+j·wave·place) for each of the wave vectors.
pub fn superpose<const N: usize>(emitters: &[Emitter<N>], waves: &[Vector]) -> Vec<[C64; N]> {
    struct Sum<'a, const N: usize>(&'a [Emitter<N>], &'a [Vector]);
    impl<const N: usize> WithSimd for Sum<'_, N> {
        type Output = Vec<[C64; N]>;

        #[inline(always)]
        fn with_simd<S: Simd>(self, simd: S) -> Self::Output {
            let (v, mut fields) = (Arithmetic(simd), Vec::with_capacity(self.1.len()));
            for waves in self.1.chunks(LANES) {
                let (mut wave, mut sums) = ([[0.0; LANES]; 3], [Lanes::ZERO; N]);
                for (lane, vector) in waves.iter().enumerate() {
                    [wave[0][lane], wave[1][lane], wave[2][lane]] = vector.0;
                }
                for Emitter { place, strength } in self.0 {
                    let Turn { cos, sin, .. } = turn(v, dot(v, &wave, *place));
                    for (sum, &strength) in sums.iter_mut().zip(strength) {
                        *sum = v.plus_product(sum, &Lanes { re: cos, im: sin }, &Lanes::splat(strength));
                    }
                }
                fields.extend((0..waves.len()).map(|lane| sums.each_ref().map(|sum| sum.get(lane))));
            }
            fields
        }
    }
    Isa::chosen().dispatch(Sum(emitters, waves))
}

/// The scalar products of eight vectors with one.
#[inline(always)]
pub fn dot<S: Simd>(v: Arithmetic<S>, many: &[Reals; 3], Vector([x, y, z]): Vector) -> Reals {
    v.mul_add(many[2], [z; LANES], v.mul_add(many[1], [y; LANES], v.mul(many[0], [x; LANES])))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn phasors_agree_with_the_standard_library() {
        let angles: Vec<f64> = (-500..500).map(|step| f64::from(step).powi(3) * 1e-5).collect();
        for (angle, phasor) in angles.iter().zip(phasors(&angles)) {
            assert!((phasor - C64::cis(*angle)).norm() < 4e-16 * (1.0 + angle.abs()), "at {angle}");
        }
    }
}
