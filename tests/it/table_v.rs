//! The paper's Table V: each dipole's dominant frequency, and the phase shift that the cells give its current.

#[path = "../../examples/paper_figures/arrays.rs"]
mod arrays;

use std::f64::consts::{PI, TAU};

/// Where the published frequency is not the peak of the dipole's field: elements, dipole, and the GHz that a separate
/// model of the paper's equations finds, with half its last digit.
const DEPARTURES: [(usize, usize, f64, f64); 4] =
    [(8, 5, 3.13, 0.005), (10, 1, 4.5, 0.05), (10, 4, 3.5, 0.05), (10, 5, 3.3, 0.05)];

#[test]
fn dominant_frequencies_and_phase_shifts_agree_with_the_paper() {
    for array in [arrays::EIGHT, arrays::TEN] {
        let (elements, ours) = (array.table_v.len(), array.recomputed().unwrap());
        assert_eq!(ours.len(), elements);
        for (dipole, (&(frequency, shift), (our_frequency, our_shift))) in (1..).zip(array.table_v.iter().zip(ours)) {
            let departure = DEPARTURES.iter().find(|it| (it.0, it.1) == (elements, dipole));
            let (expected, allowed) = departure.map_or((frequency, 0.04), |it| (it.2, it.3));
            assert!((our_frequency - expected).abs() <= allowed, "dipole {dipole} of {elements}: {our_frequency} GHz");
            let error = (our_shift - shift + PI).rem_euclid(TAU) - PI;
            assert!(error.abs() <= 0.06, "dipole {dipole} of {elements}: {our_shift} rad");
        }
    }
}
