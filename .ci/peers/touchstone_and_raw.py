"""Checks that scikit-rf reads our Touchstone files, and that spicelib reads our rawfiles.

Usage: touchstone_and_raw.py FARSPICE
"""

import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import skrf
from numpy.typing import NDArray
from spicelib import RawRead

FREQUENCIES = np.linspace(1e6, 1e9, 7)
SHUNT_OHMS, SHUNT_FARADS, FORWARD_SIEMENS = 120.0, 2e-12, 0.03

LOW_PASS = """Stepped low-pass
.param r=1k
V1 in 0 AC 1
R1 in out {r}
C1 out 0 1n
.step param r list 1k 3k
.ac dec 10 1k 10meg
.print ac v(out) db(v(out))
"""


def run(farspice: str, netlist: str, output: Path, *options: str) -> str:
    source = output.with_suffix(".cir")
    source.write_text(netlist, encoding="utf-8")
    subprocess.run([farspice, "run", source, "-o", output, *options], check=True, stdout=subprocess.DEVNULL)
    return str(output)


def one_way_chain(references: list[float]) -> str:
    """Each port drives the next through a transconductance, and nothing comes back."""
    lines = ["One-way chain"]
    for port, ohms in enumerate(references, start=1):
        lines += [f"P{port} n{port} 0 port={port} z0={ohms}", f"R{port} n{port} 0 {SHUNT_OHMS * port}"]
        lines += [f"C{port} n{port} 0 {SHUNT_FARADS}"]
        if port > 1:
            lines += [f"G{port} n{port} 0 n{port - 1} 0 {FORWARD_SIEMENS}"]
    return "\n".join([*lines, f".sp lin {len(FREQUENCIES)} {FREQUENCIES[0]} {FREQUENCIES[-1]}", ""])


def chain_admittance(ports: int, frequency: float) -> NDArray[np.complex128]:
    shunts = 1 / (SHUNT_OHMS * np.arange(1, ports + 1)) + 2j * np.pi * frequency * SHUNT_FARADS
    return np.asarray(np.diag(shunts) + FORWARD_SIEMENS * np.eye(ports, k=-1), dtype=np.complex128)


def check_touchstone(farspice: str, folder: Path, references: list[float]) -> None:
    ports = len(references)
    path = run(farspice, one_way_chain(references), folder / f"chain.s{ports}p")
    is_version_2 = "[Version] 2.0" in Path(path).read_text(encoding="ascii")
    assert is_version_2 == (len(set(references)) > 1), references
    network = skrf.Network(path)
    np.testing.assert_allclose(network.f, FREQUENCIES, rtol=1e-14)
    np.testing.assert_allclose(network.z0[0], references)
    np.testing.assert_allclose(network.y, [chain_admittance(ports, hertz) for hertz in FREQUENCIES], atol=1e-12)
    if ports > 1:
        assert abs(network.s[0, 1, 0]) > 0.5 and abs(network.s[0, 0, 1]) < 1e-12, "S21 and S12 are swapped"


def check_rawfile(farspice: str, folder: Path, *options: str) -> None:
    plots = RawRead(run(farspice, LOW_PASS, folder / "low_pass.raw", *options), verbose=False).plots
    for plot, ohms in zip(plots, [1e3, 3e3], strict=True):
        frequencies = plot.get_trace("frequency").get_wave()
        np.testing.assert_allclose(frequencies, np.logspace(3, 7, 41), rtol=1e-12)
        expected = 1 / (1 + 2j * np.pi * frequencies * ohms * 1e-9)
        np.testing.assert_allclose(plot.get_trace("v(out)").get_wave(), expected, rtol=1e-12)
        np.testing.assert_allclose(plot.get_trace("db(v(out))").get_wave(), 20 * np.log10(abs(expected)), atol=1e-11)


def main() -> None:
    farspice = sys.argv[1]
    networks: list[list[float]] = [[75], [50, 50], [50, 75], [50] * 3, [25, 50, 100], [50] * 6, [50] * 5 + [12.5]]
    with tempfile.TemporaryDirectory() as folder:
        for references in networks:
            check_touchstone(farspice, Path(folder), references)
        check_rawfile(farspice, Path(folder))
        check_rawfile(farspice, Path(folder), "--format", "raw-ascii")
    print(f"scikit-rf read {len(networks)} Touchstone files, and spicelib a binary and an ASCII rawfile")


if __name__ == "__main__":
    main()
