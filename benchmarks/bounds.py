"""How tight the proven bounds of a survey are, and what they cost.

ROADSEP_TEST_DATA names the folder of real networks. Each network's junction graph gets the minimum
order with its bounds, as in `roadsep survey`. If IFC_CONSOLE names InertialFlowCutter's console
program, it is timed on New York too. Times are wall seconds from arrays in memory, without
compiling. Each survey runs in a process of its own, so that its peak memory can be read.
"""

import argparse
import os
import resource
import sys
import time
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
from orders import ifc, print_table, read_vectors

from roadsep.algorithms.bounds.order import bounded_minimum_order
from roadsep.algorithms.elimination.hierarchy import separator_hierarchy
from roadsep.algorithms.elimination.tree import elimination_tree
from roadsep.algorithms.geometry.chains import junction_graph
from roadsep.algorithms.geometry.projection import to_plane
from roadsep.algorithms.graph import Graph
from roadsep.graphdb.formats.reading import read_network

Axis = np.ndarray | None


class Target(NamedTuple):
    share_optimal: float
    ratio: float
    largest_doubling: int
    bracket: float


TARGETS = {"default": Target(0.85, 0.8, 14, 0.05), "strong": Target(0.95, 0.9, 16, 0.02)}
NEW_YORK = "dimacs9-ny"
TUNED_ON = (NEW_YORK, "osm-porto", "routingkit-luxembourg")
QUICK = ("osm-malta", "osm-rhein-neckar", "parquet-aleppo", "parquet-liege")
GROWTH = ("pace-bay/BAY.gr.xz", "pace-ne/NE.gr.xz")


class Survey(NamedTuple):
    pieces: pd.DataFrame
    """The size and both bounds of each piece of 128 nodes or more."""
    nodes: int
    seconds: float
    added_bytes: int


def junctions(path: Path) -> tuple[Graph, Axis, Axis]:
    if path.is_dir():
        source = read_vectors(path)
        graph, (x, y) = source.graph, to_plane(source.longitude, source.latitude, geographic=True)
    else:
        graph, x, y = read_network(path).graph(), None, None
    kept, tail, head, _ = junction_graph(graph.node_count, graph.tails(), graph.head, [])
    x, y = (None if axis is None else axis[kept] for axis in (x, y))
    return Graph.from_arcs(len(kept), tail, head), x, y


def peak_bytes() -> int:
    """On Linux, the peak of this process alone; `getrusage` starts from its parent's."""
    status = Path("/proc/self/status")
    if not status.exists():
        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return 1024 * int(status.read_text().split("VmHWM:")[1].split()[0])


def measure(graph: Graph, x: Axis, y: Axis, preset: str, threads: int) -> Survey:
    ring = np.arange(2000)
    bounded_minimum_order(Graph.from_arcs(2000, ring, np.roll(ring, 1)))  # loads every kernel
    before, started = peak_bytes(), time.perf_counter()
    order, lower = bounded_minimum_order(graph, x, y, preset=preset, threads=threads)
    seconds, added = time.perf_counter() - started, peak_bytes() - before
    found = separator_hierarchy(elimination_tree(graph, order), 0, 2 / 3, must_split=False)
    columns = {"n": found.subgraph_size, "lower": lower[found.top_node]}
    pieces = pd.DataFrame(columns | {"upper": found.separator_size}).query("n >= 128")
    return Survey(pieces, graph.node_count, seconds, added)


def survey(path: Path, preset: str, threads: int) -> Survey:
    with ProcessPoolExecutor(1, get_context("spawn")) as process:
        result = process.submit(measure, *junctions(path), preset, threads).result()
    print(f"{path.name}, {preset}: {result.seconds:.0f} s", file=sys.stderr)
    return result


def verdict(met: bool) -> str:
    return "yes" if met else "NO"


def ratios(pieces: pd.DataFrame) -> pd.Series:
    """The mean of lower / upper in each doubling, by the power of 2 at which it starts."""
    return (pieces.lower / pieces.upper).groupby(np.log2(pieces.n).astype(int)).mean()


def exponent(pieces: pd.DataFrame) -> tuple[float, float]:
    """Over pieces of up to 2^18 nodes: the exponent, and the width of its bracket."""
    pieces = pieces[pieces.n <= 2**18]
    centred = np.log(pieces.n) - np.log(pieces.n).mean()
    weight = centred / (centred**2).sum()
    return weight @ np.log(pieces.upper), weight.abs() @ np.log(pieces.upper / pieces.lower)


def network_rows(preset: str, surveys: dict[str, Survey]) -> Iterator[list[str]]:
    target = TARGETS.get(preset)
    for name, (pieces, nodes, seconds, _) in surveys.items():
        share, (slope, bracket) = (pieces.lower == pieces.upper).mean(), exponent(pieces)
        ratio, met = ratios(pieces).loc[: (target or TARGETS["default"]).largest_doubling].min(), ""
        if target:
            met = verdict(
                share >= target.share_optimal
                and ratio >= target.ratio
                and bracket <= target.bracket
            )
        figures = f"{share:.1%}", f"{ratio:.2f}", f"{slope:.3f}", f"{bracket:.4f}", f"{seconds:.1f}"
        yield [name + "*" * (name in TUNED_ON), f"{nodes:,}", f"{len(pieces):,}", *figures, met]


def doubling_rows(surveys: dict[str, Survey]) -> Iterator[list[str]]:
    pieces = pd.concat([result.pieces for result in surveys.values()])
    for power, ratio in ratios(pieces).items():
        own = pieces[np.log2(pieces.n).astype(int) == power]
        share = (own.lower == own.upper).mean()
        yield [f"2^{power}", f"{len(own):,}", f"{share:.1%}", f"{ratio:.3f}"]


def cost_rows(data: Path, new_york: Survey, threads: int) -> Iterator[list[str]]:
    peer = ifc(read_vectors(data / "bench" / NEW_YORK), threads)
    if peer and not np.isnan(ratio := new_york.seconds / peer[1]):
        yield [
            f"New York: time / IFC's {peer[1]:.1f} s",
            f"{ratio:.1f}",
            "10",
            verdict(ratio <= 10),
        ]
    bay, northeast = (survey(data / "roads" / file, "default", threads) for file in GROWTH)
    for figure, field, unit, most in (("µs", "seconds", 1e6, 3), ("bytes", "added_bytes", 1, 1.25)):
        small, large = (
            unit * max(getattr(one, field), 1e-9) / one.nodes for one in (bay, northeast)
        )
        name = f"pace-ne / pace-bay: {large:.0f} / {small:.0f} {figure} for each node"
        yield [name, f"{large / small:.2f}", f"{most}", verdict(large / small <= most)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--threads", type=int, default=2, help="for roadsep and IFC")
    parser.add_argument("--presets", nargs="+", default=list(TARGETS), choices=["fast", *TARGETS])
    parser.add_argument(
        "--quick", action="store_true", help="four small networks, no ratios to IFC"
    )
    arguments = parser.parse_args()
    data = Path(os.environ.get("ROADSEP_TEST_DATA") or sys.exit("Set ROADSEP_TEST_DATA."))
    every = sorted(path.parent.name for path in data.glob("bench/*/first_out"))
    names, threads = QUICK if arguments.quick else every, arguments.threads
    for preset in arguments.presets:
        surveys = {name: survey(data / "bench" / name, preset, threads) for name in names}
        header = [f"`{preset}`", "Junctions", "Pieces", "Optimal", "Worst doubling", "Exponent"]
        print_table([*header, "Bracket", "Seconds", "Met"], network_rows(preset, surveys))
        print_table(["Doubling", "Pieces", "Optimal", "Lower / upper"], doubling_rows(surveys))
        if preset == "default" and not arguments.quick:
            rows = cost_rows(data, surveys[NEW_YORK], threads)
            print_table(["Figure", "Measured", "At most", "Met"], rows)
    print("* The constants were chosen on pieces of these networks.")


if __name__ == "__main__":
    main()
