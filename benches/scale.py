"""How time and memory grow with threads and with size."""

import sys
from collections.abc import Iterator

import circuits
from measure import Bench, Benchmark, Row, seconds


def threads(bench: Bench) -> Iterator[Row]:
    netlist = bench.write("a.cir", circuits.ladder(5000) + ".ac lin 40001 1meg 5g\n.save v(out)\n")
    one, two = (bench.farspice("run", netlist, "-o", "a.raw", threads=count) for count in (1, 2))
    measured = f"{one.wall / two.wall:.2f}×: {seconds(two.wall)} against {seconds(one.wall)} of wall time"
    yield Row("Two threads on 5,000 cells at 40,001 points", measured, "1.6×", one.wall >= 1.6 * two.wall)


def million_parts(bench: Bench) -> Iterator[Row]:
    small, large = (
        bench.farspice(
            "run", bench.write("a.cir", circuits.ladder(cells) + ".ac lin 101 1meg 5g\n.save v(out)\n"), "-o", "a.raw"
        )
        for cells in (33_333, 333_333)
    )
    growth = large.cpu / small.cpu
    measured = f"{seconds(large.cpu)} and {large.megabytes:.0f} MB: {growth:.1f}× the time of 100,000 parts"
    measured += f" and {large.megabytes / small.megabytes:.1f}× the memory"
    yield Row("A ladder of a million parts, 101 points", measured, "1 GB, 15×", growth <= 15 and large.megabytes < 1000)


def many_dipoles(bench: Bench) -> Iterator[Row]:
    cards = "".join(
        f"Xd{k} f{k} 0 dipole len=0.47 radius=1mm x={0.5 * (k % 20)} y={0.6 * (k // 20):.1f}\n"
        f"T{k} f{k} 0 f{k + 1} 0 z0=300 len=1\n"
        for k in range(200)
    )
    analysis = "V1 f200 0 AC 1\n.ac lin 101 250meg 350meg\n.print ac zin(V1) gain(90,90)\n"
    cost = bench.farspice("run", bench.write("a.cir", f"Array\n{cards}{analysis}"), "-o", "a.raw")
    yield Row(
        "200 fed dipoles, 101 points", f"{seconds(cost.cpu)}, {cost.megabytes:.0f} MB", "practical", cost.cpu < 30
    )


def touchstone(bench: Bench) -> Iterator[Row]:
    costs = []
    for rows in (70_000, 700_000):
        with open(bench.folder / "a.s2p", "w", encoding="utf-8") as file:
            file.write("# Hz S RI R 50\n")
            for row in range(rows):
                pair = f"{0.1 + row * 1.234567e-8:.13f} {-0.2 + row * 7.654321e-9:.13f} "
                file.write(f"{1e6 + 1e3 * row:.3f} {pair * 4}\n")
        netlist = "File\nP1 a 0\nP2 b 0\nX1 a 0 b 0 touchstone file=a.s2p\n.ac list 2meg\n"
        costs.append(bench.farspice("run", bench.write("a.cir", netlist)))
    (small, large), megabytes = costs, (bench.folder / "a.s2p").stat().st_size / 1e6
    theirs = bench.time([sys.executable, "-c", "import skrf; skrf.Network('a.s2p')"])
    measured = f"{seconds(large.cpu)} against {seconds(theirs.cpu)} for scikit-rf"
    yield Row(f"Reading {megabytes:.0f} MB of Touchstone", measured, "faster", large.cpu < theirs.cpu)
    growth = f"{large.cpu / small.cpu:.1f}× the time, {large.megabytes / small.megabytes:.1f}× the memory"
    yield Row("The same against a tenth of the rows", growth, "about 10×", large.cpu < 15 * small.cpu)


ROWS: list[Benchmark] = [threads, million_parts, many_dipoles, touchstone]
