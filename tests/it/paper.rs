//! The four arrays of Ziolkowski and Jin, against the published figures and an independent recomputation.

use farspice::Netlist;

use crate::solve::*;
use crate::support::{Folder, shipped};

#[test]
fn the_fidelities_agree_with_the_paper() {
    // Published for eq. 2 and eq. 14, recomputed likewise, and aligned.
    let arrays = [
        ("lpda8", [73.39, 85.03], [73.85, 85.26], 97.69),
        ("lpda8-mtm", [92.59, 92.59], [92.65, 92.65], 98.47),
        ("lpda10", [65.73, 68.50], [66.10, 68.61], 97.14),
        ("lpda10-mtm", [90.08, 90.08], [90.13, 90.13], 98.99),
    ];
    for (name, published, recomputed, aligned) in arrays {
        let report = Netlist::load(shipped(name)).unwrap().run().unwrap();
        assert_eq!(warnings(&report), "");
        for (index, figure) in ["fidelity", "fidelity_abs"].into_iter().enumerate() {
            assert_near(value(&report, figure), published[index], 0.5);
            assert_near(value(&report, figure), recomputed[index], 0.05);
        }
        assert_near(value(&report, "fidelity_aligned"), aligned, 0.05);
    }
}

#[test]
fn impedance_field_and_gain_agree_with_the_chain_matrix_model() {
    let rows = [
        ("lpda8", 1e9, [74.3519886, 3.83704838, 2.18586061, 0.458925182], -26.501347),
        ("lpda8", 3e9, [60.4719333, 2.44994851, -29.6546789, -94.7633549], 7.354800),
        ("lpda8-mtm", 2e9, [122.715506, -4.05235276, -71.0704696, -5.41416526], 1.401713),
        ("lpda8-mtm", 4e9, [65.7472863, -24.7546552, 72.3188194, -81.0174683], 7.769568),
        ("lpda10", 1.5e9, [94.4596741, -13.793963, 51.4559708, -22.143612], 0.445936),
        ("lpda10", 3.5e9, [70.701923, -7.85647432, -92.700337, 57.5943466], 7.496767),
        ("lpda10-mtm", 1e9, [39.3188858, -10.5458513, 3.61174779, 6.06895937], -13.735217),
        ("lpda10-mtm", 2.5e9, [57.8031977, 1.52341966, 19.3026217, 53.8777314], 2.764919),
    ];
    for (name, hertz, [r, x, re, im], gain) in rows {
        let report =
            run(&format!("{}.ac list {hertz}\n.print ac zin(i1) etheta(90,270) gain(90,270)", shipped_circuit(name)));
        assert_follows(&report, "zin(i1)", 1e-6, |_| C64::new(r, x));
        assert_follows(&report, "etheta(90,270)", 1e-6, |_| C64::new(re, im));
        assert_near(column(&report, "gain(90,270)")[0].re, gain, 1e-4);
    }
}

#[test]
fn a_dipole_of_one_wavelength_is_finite_and_smooth() {
    let centre = LIGHT_SPEED / 0.087;
    let frequencies = spaced([-1e-6, 0.0, 1e-6].map(|offset| centre * (1.0 + offset)));
    let outputs = "zin(i1) etheta(90,270) etheta(0,0) etheta(180,0) ephi(90,270)";
    let report = run(&format!("{}.ac list {frequencies}\n.print ac {outputs}", shipped_circuit("lpda10-mtm")));
    for name in ["zin(i1)", "etheta(90,270)"] {
        let around = column(&report, name);
        assert_traces_agree(&around[1..2], &[(around[0] + around[2]) / 2.0], 1e-8, name);
    }
    for name in ["etheta(0,0)", "etheta(180,0)", "ephi(90,270)"] {
        assert_eq!(column(&report, name), [C64::ZERO; 3]);
    }
}

#[test]
fn one_thread_and_two_give_identical_output() {
    let folder = Folder::new();
    let cells: String =
        (1..=300).map(|cell| format!("L{cell} n{} n{cell} 2.5n\nC{cell} n{cell} 0 1p\n", cell - 1)).collect();
    folder.write(
        "ladder.cir",
        format!("ladder\nV1 n0 0 AC 1\n{cells}R1 n300 0 50\n.ac lin 3001 0 7g\n.print ac v(n300) i(v1)\n"),
    );
    for netlist in [shipped("lpda10-mtm").to_str().unwrap(), "ladder.cir"] {
        let [one, two] = ["1", "2"].map(|threads| {
            folder.farspice(&["run", netlist, "--format", "json", "--threads", threads]).expect(0).stdout
        });
        assert!(one == two && one.len() > 10_000, "{netlist}");
    }
}
