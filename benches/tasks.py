"""What users wait for: runs, patterns, tests, diffs and designs."""

import re
from collections.abc import Iterator

import circuits
from measure import ROOT, Bench, Benchmark, Cost, Row, seconds

PULSE = ".pulse I1 width=106.1p fmin=0.5g fmax=4.5g theta=90 phi=270\n"


def netlist(name: str) -> str:
    return str(ROOT / "netlists" / f"{name}.cir")


def within(work: str, cost: Cost, most_seconds: float, most_megabytes: int) -> Row:
    measured = f"{seconds(cost.wall)}, {cost.megabytes:.0f} MB"
    is_met = cost.wall <= most_seconds and cost.megabytes < most_megabytes
    return Row(work, measured, f"{seconds(most_seconds)}, {most_megabytes} MB", is_met)


def main_job(bench: Bench) -> Iterator[Row]:
    yield within("`run lpda10-mtm.cir`, one thread", bench.farspice("run", netlist("lpda10-mtm")), 0.1, 50)


def sphere(bench: Bench) -> Iterator[Row]:
    cards = circuits.shipped("lpda10") + ".pattern freq=3g step=1\n"
    yield within("A 1° sphere of `lpda10`, one thread", bench.farspice("run", bench.write("a.cir", cards)), 0.05, 50)


def test_suite(bench: Bench) -> Iterator[Row]:
    for index in range(1000):
        cards = f"R9 out 0 {100 + index}\n.ac dec 20 1meg 10g\n.print ac v(out)\n.meas ac top max vm(out)\n.assert top < 1\n"
        bench.write(f"{index}.cir", circuits.ladder(5) + cards)
    bench.once([str(bench.binary), "test", ".", "--accept"], 0)
    yield within("`test` on 1,000 small netlists", bench.farspice("test", ".", threads=2), 2, 500)


def circuit_diff(bench: Bench) -> Iterator[Row]:
    old = circuits.ladder(33_333) + ".ac list 1g\n.save v(out)\n"
    files = bench.write("old.cir", old), bench.write("new.cir", old.replace("C7 n8 0 1p", "C7 n8 0 2p"))
    reading, diff = bench.farspice("check", *files), bench.farspice("diff", *files, "--circuit-only", status=1)
    measured = f"{seconds(diff.cpu)}: {diff.cpu / reading.cpu:.1f}× the time of `check` on both"
    yield Row("A circuit-only `diff` of 100,000 parts", measured, "3×", diff.cpu <= 3 * reading.cpu)


def gradient(bench: Bench) -> Iterator[Row]:
    array = circuits.shipped("lpda10-mtm")
    lines, cells = re.findall(r"^T\w+", array, re.MULTILINE), re.findall(r"^Xp\d+", array, re.MULTILINE)
    names = [f"{line}.{key}" for line in lines for key in ("z0", "len")] + [
        f"{c}.{k}" for c in cells for k in ("c", "z0")
    ]
    plain = bench.farspice("run", bench.write("a.cir", array + PULSE))
    ranked = bench.farspice("run", bench.write("b.cir", f"{array}{PULSE}.sens fidelity wrt=[{' '.join(names)}]\n"))
    measured = f"{seconds(ranked.cpu)} with the run itself: {ranked.cpu / plain.cpu:.1f} plain runs"
    yield Row(f"The gradient of fidelity by {len(names)} part values", measured, "3 runs", ranked.cpu <= 3 * plain.cpu)


def monte_carlo(bench: Bench) -> Iterator[Row]:
    text = (ROOT / "netlists" / "lpda10-mtm.cir").read_text(encoding="utf-8")
    cards = text.replace(".end", ".tolerance Xp* 5%\n.mc trials=1000\n.end")
    yield within("1,000 trials of `lpda10-mtm`", bench.farspice("run", bench.write("a.cir", cards), threads=2), 10, 500)


def designs(bench: Bench) -> Iterator[Row]:
    for command, variant in [("compensate", ""), ("optimize", "-tune"), ("optimize", "-allpass")]:
        for name in (f"lpda8{variant}", f"lpda10{variant}"):
            yield within(
                f"`{command} {name}.cir`", bench.farspice(command, netlist(name), "-o", "a.cir", threads=2), 10, 500
            )


ROWS: list[Benchmark] = [main_job, sphere, test_suite, circuit_diff, gradient, monte_carlo, designs]
