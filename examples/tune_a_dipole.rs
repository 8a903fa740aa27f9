//! Uses the library to find the length at which a dipole resonates: `cargo run --example tune_a_dipole`.

use farspice::{Error, Netlist};

const DIPOLE: &str = "A dipole for 14.2 MHz
.param length=10
V1 feed 0 AC 1
Xd feed 0 dipole len={length} radius=1mm
.ac list 14.2meg
.print ac zin(V1)";

fn main() -> Result<(), Error> {
    let mut netlist = Netlist::parse(DIPOLE)?;
    let (mut short, mut long) = (9.0, 11.0);
    while long - short > 1e-3 {
        let length = (short + long) / 2.0;
        netlist.set_value("length", length);
        let impedance = netlist.run()?.trace("zin(v1)").expect("it is printed").at(0);
        println!("{length:7.3} m  {impedance:.1} Ω");
        // A dipole that is too short is capacitive.
        if impedance.im < 0.0 { short = length } else { long = length }
    }
    Ok(())
}
