#!/usr/bin/env python3
"""Run seeded random linear circuits in farspice and in ngspice, and compare every trace: ngspice.py BINARY.

Traces must agree to 1e-8 of their peak. Where they do not, this script solves the circuit itself, with residuals in
exact arithmetic and with m copies of a subcircuit for `m=`, and farspice must agree with that.
"""

from __future__ import annotations

import argparse
import cmath
import json
import math
import random
import re
import subprocess
import sys
import tempfile
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from fractions import Fraction
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

TOLERANCE = 1e-8
Vector = NDArray[np.complex128]
Traces = dict[str, Vector]


@dataclass(frozen=True)
class Part:
    """The name's first letter is the kind. A port is a V with a third value, its reference."""

    name: str
    nodes: tuple[str, ...]
    values: tuple[float, ...]
    others: tuple[str, ...] = ()
    body: Block | None = None

    def card(self) -> str:
        kind, values = self.name[0], self.values
        start = " ".join([self.name, *self.nodes, *self.others])
        if kind in "vi":
            port = f" portnum {self.name[2:]} z0 {values[2]}" if len(values) > 2 else ""
            return f"{start} dc 0 ac {values[0]} {values[1]}{port}"
        if kind == "t":
            return f"{start} z0={values[0]} td={values[1]}"
        if kind == "o":
            return "{0} m{1}\n.model m{1} ltra r={2} l={3} g=0 c={4} len={5}".format(start, self.name, *values)
        if self.body:
            return f"{start} s{self.name} m={values[0]}"
        return f"{start} {values[0]}"


@dataclass
class Block:
    nodes: list[str]
    parts: list[Part] = field(default_factory=list)

    def definitions(self) -> Iterator[str]:
        for part in self.parts:
            if part.body:
                yield from part.body.definitions()
                yield from [f".subckt s{part.name} p q", *(inner.card() for inner in part.body.parts), ".ends"]


class Generator:
    """Every node has a path for direct current, and no loop is a short, since ngspice needs an operating point."""

    def __init__(self, seed: int) -> None:
        self.random = random.Random(seed)
        self.count = 0
        self.centre = 10 ** self.random.uniform(2, 10)
        self.decades = self.random.choice([0.5, 1, 2, 3])

    def near(self, value: float, decades: float | None = None) -> float:
        return float(f"{value * 10 ** (self.random.uniform(-1, 1) * (decades or self.decades)):.5g}")

    def name(self, kind: str) -> str:
        self.count += 1
        return f"{kind}{self.count}"

    def pair(self, block: Block) -> tuple[str, ...]:
        return tuple(self.random.sample(block.nodes, 2))

    def fresh_pair(self, block: Block) -> tuple[str, ...]:
        """A new node and an old one, in either order, with a resistor from the new one to anywhere."""
        new, old = self.name("n"), self.random.choice(block.nodes)
        block.parts.append(Part(self.name("r"), (new, self.random.choice(block.nodes)), (self.near(100),)))
        block.nodes.append(new)
        return tuple(self.random.sample([new, old], 2))

    def add(self, block: Block, kind: str, depth: int) -> None:
        omega, sign, name = 2 * math.pi * self.centre, self.random.choice([-1, 1]), self.name(kind)
        named = {letter: [part.name for part in block.parts if part.name[0] == letter] for letter in "lv"}
        coupled = {other for part in block.parts if part.name[0] == "k" for other in part.others}
        inductors = [inductor for inductor in named["l"] if inductor not in coupled]
        phasor = (self.near(1, 1), float(self.random.randrange(-180, 180)))
        control = tuple(self.random.sample(named["v"], min(1, len(named["v"]))))
        if (kind in "fh" and not control) or (kind == "k" and len(inductors) < 2):
            return
        nodes = () if kind == "k" else self.fresh_pair(block) if kind in "lvehto" else self.pair(block)
        nodes += self.pair(block) if kind in "eg" else self.fresh_pair(block) if kind in "to" else ()
        if kind == "o":
            # For the operating point, ngspice joins an LTRA's two first pins, so those are the new nodes.
            nodes = (*sorted(nodes[:2], key=block.nodes.index)[::-1], *sorted(nodes[2:], key=block.nodes.index)[::-1])
        impedance, delay = self.near(100, 1), self.near(0.1 / self.centre, 1)
        values = {
            "r": (self.near(100),),
            "l": (self.near(100 / omega),),
            "c": (self.near(0.01 / omega),),
            "k": (sign * self.random.choice([0.01, 0.3, 0.9, 0.999]),),
            "v": phasor,
            "i": (phasor[0] / 100, phasor[1]),
            "e": (sign * self.near(1),),
            "f": (sign * self.near(1),),
            "g": (sign * self.near(0.01),),
            "h": (sign * self.near(100),),
            "t": (impedance, delay),
            "o": (self.random.choice([0, self.near(impedance / 10, 1)]), impedance * delay, delay / impedance, 1.5),
            "x": (self.random.choice([1] * 9 + [2] if depth else [1, 2, 3]),),
        }[kind]
        others = tuple(self.random.sample(inductors, 2)) if kind == "k" else control if kind in "fh" else ()
        body = None
        if kind == "x":
            # ngspice multiplies only some kinds of part by m, so most subcircuits keep to those.
            kinds = self.random.choice(["rrllcceig"] * 9 + ["rllkcvfhto"]) + "x" * (depth < 1)
            body = self.fill(Block(["p", "q", "0"]), kinds, self.random.randint(2, 5), depth + 1)
        block.parts.append(Part(name, nodes, values, others, body))

    def fill(self, block: Block, kinds: str, count: int, depth: int) -> Block:
        for _ in range(count):
            self.add(block, self.random.choice(kinds), depth)
        return block

    def circuit(self) -> tuple[Block, str]:
        """The top level, and its analysis."""
        top = Block(["0"])
        self.add(top, "v", 0)
        self.fill(top, "rrrlllccckkviefghtox", self.random.randint(4, 24), 0)
        ports = self.random.choice([0, 0, 0, 0, 2, 3])
        if ports:
            # ngspice leaves other sources on while it measures S.
            top = silenced(top)
        for port in range(1, ports + 1):
            top.parts.append(Part(f"vp{port}", self.pair(top), (1, 0, self.near(50, 0.5))))
        return top, f"{'.sp' if ports else '.ac'} lin 13 {self.centre / 10:.4g} {self.centre * 3:.4g}"


def silenced(block: Block) -> Block:
    def silence(part: Part) -> Part:
        return replace(
            part, values=(0, 0) if part.name[0] in "vi" else part.values, body=part.body and silenced(part.body)
        )

    return Block(block.nodes, [silence(part) for part in block.parts])


def flattened(block: Block, path: str, pins: dict[str, str]) -> Iterator[Part]:
    for part in block.parts:
        nodes = tuple(pins.get(node, node + path) for node in part.nodes)
        if part.body is None:
            yield Part(part.name + path, nodes, part.values, tuple(other + path for other in part.others))
            continue
        for copy in range(int(part.values[0])):
            yield from flattened(part.body, f"{path}.{part.name}.{copy}", {"0": "0", "p": nodes[0], "q": nodes[1]})


class Equations:
    """Every part has its current as an unknown, so that no coefficient is a rounded sum."""

    def __init__(self, parts: list[Part], frequency: float) -> None:
        self.terms: list[tuple[str, str, complex]] = []
        self.sources: dict[str, complex] = {}
        self.s = 2j * math.pi * frequency
        self.inductances = {part.name: part.values[0] for part in parts if part.name[0] == "l"}
        for part in parts:
            self.stamp(part)
        self.terms = [term for term in self.terms if "0" not in term[:2]]
        self.places = {name: place for place, name in enumerate(dict.fromkeys(term[0] for term in self.terms))}

    def voltage(self, row: str, nodes: tuple[str, ...], factor: complex) -> None:
        self.terms += [(row, nodes[0], factor), (row, nodes[1], -factor)]

    def branch(self, name: str, nodes: tuple[str, ...], by_voltage: complex, by_current: complex) -> None:
        self.terms += [(nodes[0], name, 1), (nodes[1], name, -1), (name, name, by_current)]
        self.voltage(name, nodes, by_voltage)

    def stamp(self, part: Part) -> None:
        name, kind, nodes, value, s = part.name, part.name[0], part.nodes, part.values[0], self.s
        if kind == "k":
            first, second = part.others
            mutual = value * math.sqrt(self.inductances[first] * self.inductances[second])
            self.terms += [(first, second, -s * mutual), (second, first, -s * mutual)]
        elif kind in "to":
            if kind == "t":
                impedance, exponent = complex(value), s * part.values[1]
            else:
                series, shunt = cmath.sqrt(value + s * part.values[1]), cmath.sqrt(s * part.values[2])
                impedance, exponent = series / shunt, series * shunt * part.values[3]
            ends = [(name, nodes[:2]), (name + "'", nodes[2:])]
            for (near, near_nodes), (far, far_nodes) in (ends, ends[::-1]):
                self.branch(near, near_nodes, 1, -impedance)
                self.voltage(near, far_nodes, -cmath.exp(-exponent))
                self.terms.append((near, far, -impedance * cmath.exp(-exponent)))
        elif kind in "rlc":
            self.branch(name, nodes, s * value if kind == "c" else 1, {"r": -value, "l": -s * value, "c": -1}[kind])
        else:
            self.branch(name, nodes, kind in "veh", (kind in "ifg") - sum(part.values[2:]))
            if kind in "vi":
                self.sources[name] = cmath.rect(value, math.radians(part.values[1]))
            elif kind in "eg":
                self.voltage(name, nodes[2:], -value)
            else:
                self.terms.append((name, part.others[0], -value))

    def solve(self, sources: dict[str, complex]) -> dict[str, complex]:
        """Refines a rational solution until its corrections are far below a double's rounding."""
        size = len(self.places)
        terms = [(self.places[row], self.places[column], complex(value)) for row, column, value in self.terms]
        matrix = np.zeros((size, size), complex)
        for row, column, value in terms:
            matrix[row, column] += value
        real, imaginary = [Fraction(0)] * size, [Fraction(0)] * size
        for _ in range(30):
            left = [[Fraction(z.real), Fraction(z.imag)] for z in (sources.get(name, 0j) for name in self.places)]
            for row, column, value in terms:
                a, b = Fraction(value.real), Fraction(value.imag)
                left[row][0] -= a * real[column] - b * imaginary[column]
                left[row][1] -= a * imaginary[column] + b * real[column]
            step = np.linalg.solve(matrix, [complex(a, b) for a, b in left])
            real = [old + Fraction(new) for old, new in zip(real, step.real, strict=True)]
            imaginary = [old + Fraction(new) for old, new in zip(imaginary, step.imag, strict=True)]
            if max(abs(step)) < 1e-50:
                return {"0": 0, **{name: complex(real[at], imaginary[at]) for name, at in self.places.items()}}
        raise ArithmeticError("the refinement does not converge")


def exact_point(top: Block, frequency: float) -> dict[str, complex]:
    equations = Equations(list(flattened(top, "", {"0": "0"})), frequency)
    ports = [part for part in top.parts if part.name.startswith("vp")]
    if not ports:
        return {
            f"{'i' if name[0] == 'v' else 'v'}({name})": z for name, z in equations.solve(equations.sources).items()
        }
    found = {}
    for driven in ports:
        solution = equations.solve({driven.name: 1})
        for port in ports:
            voltage = solution[port.nodes[0]] - solution[port.nodes[1]]
            wave = 2 * voltage * math.sqrt(driven.values[2] / port.values[2]) - (port is driven)
            found[f"s({port.name[2:]},{driven.name[2:]})"] = wave
    return found


def run_ngspice(path: Path) -> Traces:
    raw = path.with_suffix(".raw")
    raw.unlink(missing_ok=True)
    subprocess.run(["ngspice", "-n", "-b", "-r", raw, path], check=True, capture_output=True, timeout=60)
    header, data = raw.read_bytes().split(b"Binary:\n", 1)
    names = re.findall(r"^\t\d+\t(\S+)", header.decode().lower(), re.MULTILINE)
    columns = np.frombuffer(data, complex).reshape(-1, len(names)).T
    return {re.sub(r"^(?:v\()?s_(\d)_(\d)\)?$", r"s(\1,\2)", name): z for name, z in zip(names, columns, strict=True)}


def run_farspice(binary: str, path: Path, outputs: list[str]) -> tuple[list[float], Traces]:
    command = [binary, "run", str(path), "--format", "json", *(f"--print={output}" for output in outputs)]
    done = subprocess.run(command, capture_output=True, check=True, timeout=60)
    (sweep,) = json.loads(done.stdout)["results"]
    traces = {trace["name"]: np.array(trace["re"]) + 1j * np.array(trace["im"]) for trace in sweep["traces"]}
    return sweep["axis"]["values"], traces


def peak(trace: Vector) -> float:
    return float(max(abs(trace)))


def agrees(trace: Vector, reference: Vector) -> bool:
    return peak(trace - reference) <= TOLERANCE * peak(reference)


def judge(binary: str, seed: int, path: Path) -> str:
    """The rule by which a circuit passes, or a text that starts with FAILED."""
    top, analysis = Generator(seed).circuit()
    cards = [*top.definitions(), *(part.card() for part in top.parts), analysis]
    path.write_text("\n".join([f"Random circuit {seed}", *cards, ".end\n"]))
    ports = [part.name[2:] for part in top.parts if part.name.startswith("vp")]
    outputs = [f"s({row},{column})" for row in ports for column in ports] or [
        *(f"v({node})" for node in top.nodes[1:]),
        *(f"i({part.name})" for part in top.parts if part.name[0] == "v"),
    ]
    try:
        (frequencies, ours), theirs = run_farspice(binary, path, outputs), run_ngspice(path)
    except subprocess.CalledProcessError as error:
        return f"FAILED: {error.cmd[0]} says {error.stderr.decode()}"
    disputed = [name for name in outputs if not agrees(ours[name], theirs[name])]
    if not disputed:
        return "agree with ngspice in every trace"
    points = [exact_point(top, frequency) for frequency in frequencies]
    exact = {name: np.array([point[name] for point in points]) for name in outputs}
    largest = max(abs(value) for point in points for value in point.values()) or 1
    zero = [name for name in disputed if peak(exact[name]) < 1e-40 and peak(ours[name]) < 1e-13 * largest]
    for name in disputed:
        if name not in zero and not agrees(ours[name], exact[name]):
            mine, peer, size = peak(ours[name] - exact[name]), peak(theirs[name] - exact[name]), peak(exact[name])
            return f"FAILED: {name} peaks at {size:.1e}; farspice is off by {mine:.1e} and ngspice by {peer:.1e}"
    if zero == disputed:
        return "differ only in the rounding noise of a trace that is exactly zero"
    if all(peak(theirs[name] - exact[name]) < 1e-9 * largest for name in disputed):
        return "differ where ngspice loses digits of a small trace; farspice agrees with the exact answer"
    for part in flattened(top, "", {"0": "0"}):
        copies = [int(copy) for copy in part.name.split(".")[2::2]]
        if any(copies[1:]):
            return "differ where ngspice drops the m= of a nested subcircuit; farspice agrees with the exact answer"
        if any(copies) and part.name[0] in "kfhto":
            return "differ where ngspice's m= is not m copies of K, F, H, T or O; farspice agrees with the exact answer"
    return "differ for another reason; farspice agrees with the exact answer"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary")
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--count", type=int, default=500)
    arguments = parser.parse_args()
    verdicts: Counter[str] = Counter()
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "random.cir")
        for seed in range(arguments.first, arguments.first + arguments.count):
            verdict = judge(arguments.binary, seed, path)
            if verdict.startswith("FAILED"):
                print(f"seed {seed} {verdict}\n{path.read_text()}")
                verdict = "FAILED"
            verdicts[verdict] += 1
    for verdict, count in verdicts.most_common():
        print(f"{count:4} circuits {verdict}")
    return 1 if verdicts["FAILED"] else 0


if __name__ == "__main__":
    sys.exit(main())
