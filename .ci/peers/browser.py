"""Opens an HTML report in headless Chromium, and checks the page that the browser built from it.

Usage: browser.py FARSPICE
"""

import subprocess
import sys
import tempfile
from collections import Counter, defaultdict
from html.parser import HTMLParser
from pathlib import Path

TITLE = "<script>document.body.remove()</script> & <b>co</b>"
NETLIST = f"""{TITLE}
V1 feed 0 AC 1
Xd1 feed 0 dipole len=70mm radius=0.3mm
.ac lin 51 1g 4g
.print ac gamma(V1,73)
.pattern freq=2g cut=e
.pulse V1 shape=dgauss width=106p fmin=1g fmax=4g theta=90 phi=270
.assert fidelity_abs > 10
"""
PLOTS = ["Magnitude of gamma", "Phase of gamma", "Smith chart", "e-plane", "Radiated pulse", "Geometry"]


class Page(HTMLParser):
    """Counts the elements, and keeps the text that follows each kind of opening tag."""

    def __init__(self) -> None:
        super().__init__()
        self.counts: Counter[str] = Counter()
        self.texts: defaultdict[str, list[str]] = defaultdict(list)
        self.links: list[str] = []
        self.latest = ""

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        self.counts[tag] += 1
        self.latest = tag
        self.links += [name for name, _ in attrs if name in ("src", "href")]

    def handle_data(self, data: str) -> None:
        if data.strip():
            self.texts[self.latest].append(data)


def main() -> None:
    page = Page()
    with tempfile.TemporaryDirectory() as folder:
        netlist, report = Path(folder, "dipole.cir"), Path(folder, "report.html")
        netlist.write_text(NETLIST, encoding="utf-8")
        subprocess.run([sys.argv[1], "run", netlist, "-o", report], check=True, stdout=subprocess.DEVNULL)
        # Chromium's sandbox does not start as root, which CI containers are. The page is our own file.
        options = ["--headless", "--no-sandbox", "--disable-gpu", "--disable-background-networking"]
        command = ["chromium", *options, f"--user-data-dir={folder}/profile", "--dump-dom", report.as_uri()]
        page.feed(subprocess.run(command, check=True, capture_output=True, encoding="utf-8", timeout=120).stdout)

    assert page.texts["h1"] == [TITLE] and page.texts["title"][0] == TITLE, page.texts["h1"]
    assert not page.counts["script"] and not page.counts["b"], "the title became markup"
    assert not page.links, "the report refers to other files"
    for plot in PLOTS:
        assert any(plot in title for title in page.texts["title"]), f"no plot `{plot}` in {page.texts['title']}"
    assert page.counts["polyline"] >= page.counts["svg"] >= len(PLOTS), page.counts
    assert "pass" in page.texts["td"], "the assertion is missing"
    print(f"Chromium found {page.counts['svg']} plots, and the title stayed text")


if __name__ == "__main__":
    main()
