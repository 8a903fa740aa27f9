#!/usr/bin/env python3
"""Run NEC decks in farspice and in nec2c, and compare input impedances and gains: nec.py BINARY [--all].

Each deck is also imported, and its netlist must give the same numbers as the deck itself.
"""

from __future__ import annotations

import argparse
import cmath
import json
import math
import re
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

LIGHT_SPEED = 299.792458  # metres × MHz
IMPEDANCE_SHARE = 0.05
GAIN_DECIBELS = 0.2


@dataclass(frozen=True)
class Deck:
    name: str
    cards: list[str]
    megahertz: list[float]
    direction: tuple[float, float] = (90, 0)
    quick: bool = False
    # What nec2c runs in place of the cards, where it is known to be wrong on them.
    peer_cards: list[str] | None = None
    # A reactance by which nec2c has not converged.
    peer_ohms: float = 0

    def text(self, cards: list[str]) -> str:
        runs = [f"FR 0 1 0 0 {f}\nRP 0 1 1 1000 {self.direction[0]} {self.direction[1]}" for f in self.megahertz]
        return "\n".join([f"CM {self.name}", "CE", *cards, *runs, "EN", ""])


def wire(tag: int, segments: int, *numbers: float) -> str:
    return f"GW {tag} {segments} " + " ".join(f"{number:.6f}" for number in numbers)


def lpda(elements: int, tau: float, sigma: float, feeder: float, sweep_degrees: float = 0) -> list[str]:
    """The longest dipole is 5 m. Behind it, a shorted stub ends on a tiny wire far away."""
    wires, ports = [], []
    for tag in range(1, elements + 1):
        length = 5 * tau ** (elements - tag)
        x, radius = -2 * sigma * length / (1 - tau), length / 800
        segments = 31
        if sweep_degrees:
            step = length / segments
            tip = cmath.rect(length / 2 - 1.5 * step, math.radians(sweep_degrees))
            wires.append(wire(tag, 3, x, -1.5 * step, 0, x, 1.5 * step, 0, radius))
            for side in (-1, 1):
                ends = (x, side * 1.5 * step, 0, x + tip.imag, side * (1.5 * step + tip.real), 0)
                wires.append(wire(100 + tag, (segments - 3) // 2, *ends, radius))
        else:
            wires.append(wire(tag, segments, x, -length / 2, 0, x, length / 2, 0, radius))
        ports.append(f"{tag} {2 if sweep_degrees else segments // 2 + 1}")
    lines = [f"TL {near} {far} {-feeder}" for near, far in pairwise(ports)]
    stub = [wire(999, 1, 900, 0, 900, 900, 0.02, 900, 0.0005), "GE 0", f"TL {ports[-1]} 999 1 {feeder} 0.4 0 0 1e10 0"]
    return [*wires, *stub, *lines, f"EX 0 {ports[0]} 0 1"]


def yagi(elements: int) -> list[str]:
    """For 432 MHz, in aluminium, with directors that shorten and spread out along the boom."""
    wavelength, x, wires = LIGHT_SPEED / 432, 0.0, []
    for index in range(elements):
        length = (0.49, 0.47)[index] if index < 2 else 0.445 - 0.018 * math.log(index - 1)
        half = length * wavelength / 2
        wires.append(wire(index + 1, 15, x, -half, 0, x, half, 0, 0.001))
        x += wavelength * (0.2 if index == 0 else min(0.38, 0.1 + 0.04 * index))
    return [*wires, "GE 0", "LD 5 0 0 0 3.7e7", "EX 0 2 8 0 1"]


def loop(first_tag: int, x: float, side: float) -> list[str]:
    corners = [(x, y * side / 2, z * side / 2) for y, z in [(-1, -1), (1, -1), (1, 1), (-1, 1), (-1, -1)]]
    return [wire(first_tag + index, 15, *corners[index], *corners[index + 1], 0.001) for index in range(4)]


def stepped(sections: list[tuple[float, float]]) -> list[str]:
    """A dipole from the lengths and radii of the tubes in one half, from the middle outward."""
    (reach, radius), wires = sections[0], []
    middle = wire(1, 13, 0, -reach, 0, 0, reach, 0, radius)
    for length, radius in sections[1:]:
        wires.append(wire(2, round(length / 0.24), 0, reach, 0, 0, reach + length, 0, radius))
        reach += length
    return [*wires, "GX 1 010", middle, "GE 0", "EX 0 1 7 0 1"]


def uniform_equivalent(sections: list[tuple[float, float]], megahertz: float) -> list[str]:
    """The dipole of one radius that resonates alike, with each tube taken as a line of 60 Ω·(ln(2h/a) − 1)."""
    k, half = 2 * math.pi * megahertz / LIGHT_SPEED, sum(length for length, _ in sections)
    mean = math.exp(sum(length * math.log(radius) for length, radius in sections) / half)
    angle, outer = 0.0, 1.0
    for length, radius in [*reversed(sections), (0, mean)]:
        line = math.log(2 * half / radius) - 1
        angle, outer = math.atan2(math.sin(angle) * line, math.cos(angle) * outer) + k * length, line
    return [wire(1, 43, 0, -angle / k, 0, 0, angle / k, 0, mean), "GE 0", "EX 0 1 22 0 1"]


TUBES = [(1.5, 0.0125), (2.0, 0.011), (1.7, 0.0095)]
DIPOLE = "GW 1 31 0 -5 0 0 5 0 .001"
DECKS = [
    Deck("LPDA of 12 with a stub", lpda(12, 0.88, 0.12, 100), [33, 45, 54, 75], quick=True),
    Deck("LPDA of 26 with a stub", lpda(26, 0.95, 0.06, 200), [31, 42, 57, 80]),
    Deck("LPDA of 45 with a stub", lpda(45, 0.97, 0.05, 75), [32, 55, 85]),
    Deck("LPDA of 14, swept forward", lpda(14, 0.9, 0.1, 150, sweep_degrees=30), [34, 48, 70]),
    Deck("Yagi of 4", yagi(4), [425, 432, 438], quick=True),
    Deck("Yagi of 12", yagi(12), [425, 432]),
    Deck("Yagi of 25", yagi(25), [425, 432]),
    Deck("Yagi of 45", yagi(45), [425, 432]),
    Deck(
        "Folded dipole",
        [
            "GW 1 41 0 -.48 0 0 .48 0 .001",
            "GW 2 41 0 -.48 .025 0 .48 .025 .001",
            "GW 3 1 0 -.48 0 0 -.48 .025 .001",
            "GW 4 1 0 .48 0 0 .48 .025 .001",
            "GE 0",
            "EX 0 1 21 0 1",
        ],
        [140, 146, 152],
        quick=True,
    ),
    Deck("Quad of 2", [*loop(1, 0, 2.66), *loop(5, -1.7, 2.8), "GE 0", "EX 0 1 8 0 1"], [28, 28.5, 29], quick=True),
    Deck(
        "Inverted V over ground",
        [
            "GW 1 25 0 .4 12 0 7.6 5.2 .001",
            "GX 1 010",
            "GW 3 3 0 -.4 12 0 .4 12 .001",
            "GE 1",
            "GN 1",
            "EX 0 3 2 0 1",
        ],
        [6.9, 7.1, 7.3],
        direction=(30, 0),
    ),
    # NEC-2 misplaces the charge at a step: here its reactance is 9 Ω too high, and rises with more segments.
    Deck("Stepped radii", stepped(TUBES), [13.8, 14.2], peer_cards=uniform_equivalent(TUBES, 14)),
    Deck(
        "Phased monopoles over ground",
        [
            "GW 1 20 0 0 0 0 0 10.3 .005",
            "GM 1 1 0 0 0 10.5 0 0 1",
            "GE 1",
            "GN 1",
            "EX 0 1 1 0 1 0",
            "EX 0 2 1 0 .5 -1.5",
        ],
        [7, 7.2],
        direction=(80, 0),
        quick=True,
    ),
    Deck(
        "Ground plane with sloping radials",
        ["GW 1 45 0 0 0 .42 0 -.3 .001", "GR 1 4", "GW 5 45 0 0 0 0 0 .48 .001", "GE 0", "EX 0 5 5 0 1"],
        [144, 148],
    ),
    Deck(
        "Top hat joined in mid-wire",
        ["GW 1 20 0 0 0 0 0 10 .002", "GW 2 20 -5 0 10 5 0 10 .002", "GE 1", "GN 1", "EX 0 1 1 0 1"],
        [4.2, 5],
        direction=(80, 0),
        # Each tripling of the segments moves nec2c 1 Ω toward farspice, which moves by 0.05 Ω.
        peer_ohms=9,
    ),
    Deck("Circular loop", ["GA 1 48 .35 0 360 .001", "GE 0", "EX 0 1 1 0 1"], [140, 150], direction=(90, 90)),
    Deck(
        "Axial helix",
        ["GH 2 120 .16 .96 .11 .11 .11 .11 .001", "GM 0 0 0 0 0 0 0 .035", "GW 1 1 .11 0 0 .11 0 .035 .001"]
        + ["GE 1", "GN 1", "EX 0 1 1 0 1"],
        [435],
        direction=(0, 0),
    ),
    Deck(
        "Dipole with lumped and spread loads",
        [DIPOLE, "GE 0", "LD 0 1 8 8 3 2e-6", "LD 1 1 24 24 9e3 1.5e-6 5e-12", "LD 4 1 16 16 5 -40"]
        + ["LD 2 1 1 6 4 1e-7", "LD 5 1 10 31 1e6", "EX 0 1 16 0 1"],
        [11, 12.5],
        quick=True,
    ),
    Deck(
        "Two dipoles on a network",
        [DIPOLE, "GW 2 31 3 5 0 3 -5 0 .001", "GE 0", "NT 1 16 2 16 .002 -.01 -.001 .015 .003 -.02", "EX 0 1 16 0 1"],
        [14, 14.6],
    ),
]

# The impedance at each source and the gain, for each frequency.
Answers = list[tuple[list[complex], float]]


def run_nec2c(path: Path) -> Answers:
    listing = path.with_suffix(".out")
    subprocess.run(["nec2c", "-i", path.name, "-o", listing.name], cwd=path.parent, check=True)
    answers = []
    for section in listing.read_text().split("ANTENNA INPUT PARAMETERS")[1:]:
        rows = [row.split() for row in section.split("\n\n")[0].splitlines()[3:]]
        gain = re.search(r"RADIATION PATTERNS.*?DEGREES\n\s*\S+\s+\S+\s+\S+\s+\S+\s+(\S+)", section, re.DOTALL)
        assert gain is not None
        answers.append(([complex(float(row[6]), float(row[7])) for row in rows], float(gain[1])))
    return answers


def run_farspice(binary: str, path: Path) -> Answers:
    output = subprocess.run([binary, "run", path, "--format", "json"], check=True, stdout=subprocess.PIPE).stdout
    answers = []
    for sweep in json.loads(output)["results"]:
        traces = sweep["traces"]
        impedances = [complex(trace["re"][0], trace["im"][0]) for trace in traces if trace["name"].startswith("zin")]
        answers.append((impedances, traces[-1]["re"][0]))
    return answers


def agrees(binary: str, deck: Deck, folder: Path) -> bool:
    path, netlist = folder / "deck.nec", folder / "deck.cir"
    peer_path = folder / "peer.nec"
    path.write_text(deck.text(deck.cards))
    peer_path.write_text(deck.text(deck.peer_cards or deck.cards))
    subprocess.run([binary, "import", path, "-o", netlist], check=True)
    ours, theirs = run_farspice(binary, path), run_nec2c(peer_path)
    assert len(ours) == len(deck.megahertz)
    pairs = list(zip(ours, theirs, strict=True))
    impedances = [(a, b) for mine, peer in pairs for a, b in zip(mine[0], peer[0], strict=True)]
    share = max(abs(a / b - 1) for a, b in impedances)
    is_near = all(abs(a - b) <= IMPEDANCE_SHARE * abs(b) + deck.peer_ohms for a, b in impedances)
    decibels = max(abs(mine[1] - peer[1]) for mine, peer in pairs)
    imports = run_farspice(binary, netlist) == ours
    passed = imports and is_near and decibels <= GAIN_DECIBELS
    verdict = "ok" if passed else "FAILED" if imports else "FAILED: the imported netlist differs"
    print(f"{deck.name:38} impedance {share:6.2%}  gain {decibels:4.2f} dB  {verdict}")
    if not passed:
        print(*(f"    farspice {mine}\n    nec2c    {peer}" for mine, peer in pairs), sep="\n")
    return passed


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary")
    parser.add_argument("--all", action="store_true", help="run the slow decks too")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        verdicts = [agrees(arguments.binary, deck, Path(folder)) for deck in DECKS if deck.quick or arguments.all]
    return 0 if all(verdicts) else 1


if __name__ == "__main__":
    sys.exit(main())
