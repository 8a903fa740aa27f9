//! An array as a netlist in which every size follows from a few parameters.

use super::{Array, End, Thickness};
use crate::source::{engineering, significant, spice_number};

const DIGITS: usize = 9;

pub(super) fn netlist(array: &Array) -> String {
    let (low, high) = array.band;
    let title = format!(
        "Log-periodic array of {} dipoles, {} to {}",
        array.elements,
        engineering(low, 4, "Hz"),
        engineering(high, 4, "Hz")
    );
    [title, parameters(array), parts(array), analyses(array)].join("\n\n") + "\n.end\n"
}

/// A bare `m` would read as metres to a person, and as milli to the solver.
fn length(metres: f64) -> String {
    if metres < 1.0 { significant(metres * 1e3, DIGITS) + "mm" } else { significant(metres, DIGITS) }
}

fn parameters(array: &Array) -> String {
    let (request, plain) = (array.request, |value: f64| significant(value, DIGITS));
    let mut lines = vec![
        format!(".param tau={} ; each length over the next", plain(request.tau)),
        format!(".param sigma={} ; each spacing over twice the longer length", plain(request.sigma)),
        format!(".param longest={}", length(array.longest)),
    ];
    let slenderness = match request.thickness {
        Thickness::Slenderness(ratio) => {
            lines.push(format!(".param slenderness={} ; length over diameter", plain(ratio)));
            "slenderness".to_owned()
        }
        Thickness::Radius(radius) => {
            lines.push(format!(".param radius={}", length(radius)));
            format!("length({})/(2*radius)", array.elements.div_ceil(2))
        }
    };
    lines.push(format!(".param rin={} ; the wanted input resistance", plain(request.impedance)));
    lines.push(format!(".func length(n) {{longest*tau^({}-n)}}", array.elements));
    lines.push(".func place(n) {2*sigma*length(n)/(1-tau)} ; from the apex".into());
    lines.push(match request.feeder {
        Some(ohms) => format!(".param z0={} ; the feeder", plain(ohms)),
        None => format!(
            "* The feeder, by Carrel's procedure\n\
             .param za={{120*(ln({slenderness})-2.25)}}\n\
             .param loading={{rin*sqrt(tau)/(8*sigma*za)}}\n\
             .param z0={{rin*(loading+sqrt(loading^2+1))}}"
        ),
    });
    lines.join("\n")
}

fn parts(array: &Array) -> String {
    let last = array.elements;
    let mut lines = vec!["* Each line's far pins are exchanged, which crosses the feeder.\nI1 0 f1 AC 1".to_owned()];
    for n in 1..=last {
        let radius = match array.request.thickness {
            Thickness::Slenderness(_) => format!("length({n})/(2*slenderness)"),
            Thickness::Radius(_) => "radius".into(),
        };
        lines.push(format!("Xd{n} f{n} 0 dipole len={{length({n})}} radius={{{radius}}} y={{place({n})}}"));
        if n < last {
            lines.push(format!("T{n} f{n} 0 0 f{next} z0={{z0}} len={{place({next})-place({n})}}", next = n + 1));
        }
    }
    lines.extend(match array.request.end {
        End::Load(ohms) => {
            Some(format!("RL f{last} 0 {}", ohms.map_or("{z0}".into(), |ohms| significant(ohms, DIGITS))))
        }
        End::Stub(metres) => {
            Some(format!("Tstub f{last} 0 0 0 z0={{z0}} len={}", metres.map_or("{longest/4}".into(), length)))
        }
        End::Open => None,
    });
    lines.join("\n")
}

fn analyses(array: &Array) -> String {
    // About eight points for each period of the array's ripple.
    let (low, high) = array.band;
    let points = 10 * (0.8 * array.periods()).ceil().max(4.0) as usize + 1;
    let digits = if matches!(array.request.size, super::Size::Band { .. }) { DIGITS } else { 4 };
    format!(
        ".ac lin {points} {} {}\n\
         .print ac zin(I1) vswr(I1,rin) gain(90,270) fbratio(90,270)\n\
         .meas ac worst_vswr max vswr(I1,rin)\n\
         .meas ac least_gain min gain(90,270)",
        spice_number(low, digits),
        spice_number(high, digits)
    )
}
