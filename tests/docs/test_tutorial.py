"""The tutorial runs as written, on small extracts from a server of the test's own."""

import random
import re
import shlex
import shutil
import subprocess
from pathlib import Path

import osmium
import pytest

from support import ROOT, serving

TUTORIAL = (ROOT / "docs" / "tutorial.md").read_text("utf-8")
HOST = "https://download.geofabrik.de"


def write_town(path, side, east):
    """A grid of streets, a fifth of which are missing."""
    rng = random.Random(side)
    with osmium.SimpleWriter(str(path)) as writer:
        for node in range(side * side):
            place = (east + node % side / 1000, 35 + node // side / 1000)
            writer.add_node(osmium.osm.mutable.Node(id=node + 1, location=place))
        streets = [(node, node + 1) for node in range(1, side * side) if node % side]
        streets += [(node, node + side) for node in range(1, side * side - side + 1)]
        for way, ends in enumerate(rng.sample(streets, len(streets) * 4 // 5), 1):
            tags = {"highway": "residential"}
            writer.add_way(osmium.osm.mutable.Way(id=way, nodes=ends, tags=tags))


@pytest.fixture
def blocks(tmp_path, monkeypatch):
    """Gives the tutorial's code in one language."""
    (folder := tmp_path / "site" / "europe").mkdir(parents=True)
    for place, country in enumerate(["malta", "luxembourg", "cyprus"]):
        write_town(folder / f"{country}-latest.osm.pbf", 50 + place, east=10 + place)
    monkeypatch.chdir(tmp_path)
    with serving(folder.parent) as host:
        text = TUTORIAL.replace(HOST, host)
        assert re.findall("https?://", text) == ["http://"] * TUTORIAL.count(HOST)
        yield lambda language: "".join(re.findall(rf"```{language}\n(.*?)```", text, re.DOTALL))


def test_the_commands(blocks, cli):
    printed = "".join(cli(*shlex.split(line)[1:]).out for line in blocks("sh").splitlines())
    assert printed.count("Bracket: ") == 3 and printed.endswith("No faults found.\n")
    assert "Luxembourg &" in Path("bounds.tex").read_text().replace(r"\textsuperscript{a}", "")
    if shutil.which("pdflatex"):
        Path("paper.tex").write_text(blocks("latex"))
        command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "paper.tex"]
        assert b"Overfull" not in subprocess.run(command, capture_output=True, check=True).stdout


def test_the_python(blocks):
    exec(blocks("python"), names := {})
    assert names["bounds"]["exponent"].between(0.2, 0.7).tolist() == [True] * 3
    assert 0 < names["cut"].lower_bound <= len(names["cut"].separator)
    assert Path("countries.tex").exists() and Path("countries.pdf").exists()
