//! NEC-2 joins segments whose ends lie within a thousandth of a segment, anywhere along their wires. A netlist joins
//! the ends of wires, so such points are made to coincide, and wires are cut there.

use std::collections::{BTreeMap, BTreeSet};

use super::analyses::top_frequency;
use super::program::Program;
use super::shapes::Wire;
use super::structure::Structure;
use super::value::Point;
use crate::source::Fallible;

const REACH: f64 = 1e-3;
/// A wire that serves only as a node is shorter than this many wavelengths: it then radiates under 1e-3 of the field
/// of a half-wave dipole with the same voltage.
const LONGEST_TERMINAL: f64 = 0.02;
/// It is also this many of its lengths from every other wire.
const TERMINAL_CLEARANCE: f64 = 20.0;

/// A wire's index, and a count of segments from its first end.
type Node = (usize, usize);

#[derive(Default)]
pub(super) struct Junctions {
    /// Every node at which wires meet, with the point that it shares.
    pub points: BTreeMap<Node, Point>,
    /// Tiny, lone wires on which lines and networks end.
    pub terminals: BTreeSet<usize>,
}

pub(super) fn join(structure: &mut Structure, program: &Program) -> Fallible<Junctions> {
    let is_finite =
        |wire: &Wire| wire.ends.iter().flatten().chain([&wire.radius]).all(|value| value.number.abs() < 1e100);
    if let Some(wire) = structure.wires.iter().find(|wire| !is_finite(wire)) {
        return Err(wire.card.fault("this wire's size is out of range").hint("check its units, and any `GS` card"));
    }
    let terminals = terminals(&structure.wires, program);
    meet_ground(structure, program, &terminals)?;
    Ok(Junctions { points: meeting_points(&structure.wires), terminals })
}

fn tolerance(wire: &Wire) -> f64 {
    REACH * separation(wire.place(0.0), wire.place(1.0))
}

fn separation(a: [f64; 3], b: [f64; 3]) -> f64 {
    a.iter().zip(b).map(|(a, b)| (a - b).powi(2)).sum::<f64>().sqrt()
}

fn meeting_points(wires: &[Wire]) -> BTreeMap<Node, Point> {
    // Sorted along a direction that no ordinary wire is square to, near nodes are near in the list.
    let along = |place: [f64; 3]| 0.48 * place[0] + 0.6 * place[1] + 0.64 * place[2];
    let mut nodes: Vec<(Node, [f64; 3], f64)> = Vec::new();
    for (index, wire) in wires.iter().enumerate() {
        nodes.extend((0..=wire.segments).map(|node| ((index, node), wire.place(node as f64), tolerance(wire))));
    }
    nodes.sort_by(|a, b| along(a.1).total_cmp(&along(b.1)));
    let mut leaders = BTreeMap::<Node, Node>::new();
    for (index, &(node, place, reach)) in nodes.iter().enumerate() {
        let near = |other: &&(Node, [f64; 3], f64)| (along(other.1) - along(place)).abs() <= reach;
        let neighbours = nodes[..index].iter().rev().take_while(near).chain(nodes[index + 1..].iter().take_while(near));
        let met = neighbours.filter(|other| other.0.0 != node.0 && separation(other.1, place) <= reach.min(other.2));
        if let Some(first) = met.map(|other| other.0).min() {
            leaders.insert(node, first.min(node));
        }
    }
    let shared = |(&node, &leader): (&Node, &Node)| {
        let place = |(wire, node): Node| wires[wire].place(node as f64);
        // A node that is in place already keeps its own formulas.
        let is_exact = separation(place(node), place(leader)) <= 1e-8 * tolerance(&wires[node.0]);
        let (wire, count) = if is_exact { node } else { leader };
        (node, wires[wire].point(count as f64))
    };
    leaders.iter().map(shared).collect()
}

fn terminals(wires: &[Wire], program: &Program) -> BTreeSet<usize> {
    let longest = LONGEST_TERMINAL * 299_792_458.0 / top_frequency(program);
    let length = |wire: &Wire| separation(wire.place(0.0), wire.place(wire.segments as f64));
    let ported: BTreeSet<usize> = program.networks.iter().flat_map(|network| network.segments).map(|at| at.0).collect();
    let tiny: BTreeSet<usize> =
        ported.into_iter().filter(|&index| wires[index].segments == 1 && length(&wires[index]) < longest).collect();
    if tiny.len() == wires.len() {
        return BTreeSet::new();
    }
    let is_alone = |&index: &usize| {
        let (centre, size) = (wires[index].place(0.5), length(&wires[index]));
        wires.iter().enumerate().filter(|(other, _)| *other != index).all(|(other, wire)| {
            // Tiny wires barely couple to each other, unless they touch.
            distance_to(wire, centre) > size * if tiny.contains(&other) { 1.0 } else { TERMINAL_CLEARANCE }
        })
    };
    let is_grounded =
        |index: usize| wires[index].ends.iter().any(|end| end[2].number.abs() <= tolerance(&wires[index]));
    let has_ground = program.runs.iter().any(|run| run.setup.has_ground);
    tiny.iter().copied().filter(is_alone).filter(|&index| !(has_ground && is_grounded(index))).collect()
}

fn distance_to(wire: &Wire, point: [f64; 3]) -> f64 {
    let (from, next) = (wire.place(0.0), wire.place(1.0));
    let projection: f64 = (0..3).map(|axis| (point[axis] - from[axis]) * (next[axis] - from[axis])).sum();
    let segments = (projection / separation(from, next).powi(2)).clamp(0.0, wire.segments as f64);
    separation(wire.place(segments), point)
}

/// Puts ends that touch the ground exactly on it, and makes sure that `GE` and `GN` agree about them.
fn meet_ground(structure: &mut Structure, program: &Program, terminals: &BTreeSet<usize>) -> Fallible<()> {
    let has_ground = program.runs.iter().any(|run| run.setup.has_ground);
    let flag = structure.end.map_or(0, |(_, flag)| flag);
    if let Some((card, _)) = structure.end.filter(|_| flag != 0 && program.ground_card.is_none()) {
        let message =
            "this card announces a ground, but no `GN` card gives one; the deck runs in free space, as in NEC-2";
        card.warn_once(message, "add `GN 1` for a perfect ground");
    }
    for (_, wire) in structure.wires.iter_mut().enumerate().filter(|(index, _)| !terminals.contains(index)) {
        let reach = tolerance(wire);
        for end in wire.ends.iter_mut().filter(|end| end[2].number.abs() <= reach) {
            if has_ground && flag <= 0 {
                return Err(wire
                    .card
                    .fault("this wire ends on the ground, but `GE` does not join it to the ground")
                    .hint("write `GE 1`, or raise the wire"));
            }
            if has_ground && end[2].number != 0.0 {
                end[2] = 0.0.into();
            }
        }
    }
    Ok(())
}
