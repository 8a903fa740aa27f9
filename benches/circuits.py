"""The inputs that are timed."""

from measure import ROOT


def ladder(cells: int) -> str:
    """Series 0.01 ohm and 2.5 nH, shunt 1 pF, between 50 ohm ends. Its output is `out`."""
    nodes = [f"n{cell}" for cell in range(cells)] + ["out"]
    cards = (
        f"R{k} {nodes[k]} m{k} 0.01\nL{k} m{k} {nodes[k + 1]} 2.5n\nC{k} {nodes[k + 1]} 0 1p\n" for k in range(cells)
    )
    return f"Ladder\nV1 in 0 AC 1\nRs in n0 50\n{''.join(cards)}Rl out 0 50\n"


def mesh(side: int) -> str:
    """Edges of 1 milliohm and 0.125 nH, and 0.4 pF at each node. Its output is the far corner, `out`."""

    def node(row: int, column: int) -> str:
        return "out" if row == column == side - 1 else f"n{row}_{column}"

    cards = []
    for row in range(side):
        for column in range(side):
            cards.append(f"C{row}_{column} {node(row, column)} 0 0.4p\n")
            for way, (below, beside) in {"h": (row, column + 1), "v": (row + 1, column)}.items():
                if below < side and beside < side:
                    edge = f"{way}{row}_{column}"
                    cards.append(
                        f"R{edge} {node(row, column)} {edge} 1m\nL{edge} {edge} {node(below, beside)} 0.125n\n"
                    )
    return f"Mesh\nV1 in 0 AC 1\nRs in n0_0 50\n{''.join(cards)}Rl out 0 50\n"


def shipped(name: str) -> str:
    """A netlist from `netlists/`, without its analyses."""
    lines = (ROOT / "netlists" / f"{name}.cir").read_text(encoding="utf-8").splitlines(keepends=True)
    return "".join(line for line in lines if not line.startswith(".") or line.startswith((".param", ".func")))


def lpda10_deck() -> str:
    """`lpda10` for nec2c, with 11 segments a dipole, at 401 frequencies."""
    scales = [0.867 ** (9 - index) for index in range(10)]
    wires = [
        f"GW {tag} 11 0 {0.1989 * scale:.9f} {-0.0435 * scale:.9f} 0 {0.1989 * scale:.9f} {0.0435 * scale:.9f} "
        f"{0.087 * scale / 234:.9f}\n"
        for tag, scale in enumerate(scales, 1)
    ]
    lines = [f"TL {tag} 6 {tag + 1} 6 -77.23 0 0 0 {1 / 73 if tag == 9 else 0:.9f} 0\n" for tag in range(1, 10)]
    return f"CE\n{''.join(wires)}GE 0\nEK\n{''.join(lines)}EX 0 1 6 0 1 0\nFR 0 401 0 0 500 10\nRP 0 1 1 1000 90 270 0 0\nEN\n"


def large_deck() -> str:
    """A Yagi of 80 elements with 25 segments each, fanned so that no two are parallel, at one frequency."""
    wires = [
        f"GW {tag} 25 {0.25 * tag} {-0.001 * tag:.4f} {-half:.4f} {0.25 * tag} {0.001 * tag:.4f} {half:.4f} 0.001\n"
        for tag, half in enumerate([0.25, 0.237] + [0.21 - 0.0003 * index for index in range(78)], 1)
    ]
    return f"CE\n{''.join(wires)}GE 0\nEX 0 2 13 0 1 0\nFR 0 1 0 0 299.8 0\nRP 0 1 1 1000 90 0 0 0\nEN\n"
