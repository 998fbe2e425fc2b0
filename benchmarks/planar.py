"""The optimised fundamental cycle separator, embedding included, beside one igraph BFS.

python benchmarks/planar.py [--repeats N] [--nodes 100000 1000000]
"""

import argparse
import time
from collections.abc import Callable

import igraph
import numpy as np

from roadsep.algorithms.components import sides_from_anchors
from roadsep.algorithms.generators.families import generate
from roadsep.algorithms.planar.options import PLANAR_METHODS
from roadsep.algorithms.separation import separates
from roadsep.graphdb.orders.methods import GraphInput
from roadsep.graphdb.separations.compute import compute_separations
from roadsep.graphdb.separations.options import SeparateOptions

MOST_BFS = 10
MOST_GROWTH = 2.5
TARGET = "fundamental-cycle"


def median_seconds(work: Callable[[int], object], repeats: int) -> float:
    times = []
    for turn in range(repeats):
        started = time.process_time()
        work(turn)
        times.append(time.process_time() - started)
    return float(np.median(times))


def measure(nodes: int, repeats: int) -> tuple[float, float]:
    """Print each algorithm's row. Returns the time of the target, and of igraph's BFS."""
    made = generate("del-max", nodes)
    source = GraphInput(made.graph(), made.x, made.y)
    peer = igraph.Graph(nodes, np.column_stack(source.graph.edges()))
    bfs = median_seconds(peer.bfs, repeats)
    seconds = {}
    for algorithm in PLANAR_METHODS:

        def run(seed: int, algorithm: str = algorithm) -> list:
            options = SeparateOptions(algorithm=algorithm, seed=seed)
            return compute_separations(source, options, threads=1)

        (found,) = run(0)
        side = sides_from_anchors(source.graph, found.separator, found.anchors)
        assert separates(source.graph, side) and 3 * np.bincount(side).max() <= 2 * nodes
        spent = seconds[algorithm] = median_seconds(run, repeats)
        print(
            f"| {nodes:,} | {algorithm} | {len(found.separator):,} | {spent:.3f} "
            f"| {1e6 * spent / nodes:.2f} | {bfs:.3f} | {spent / bfs:.1f} |"
        )
    return seconds[TARGET], bfs


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=5)
    parser.add_argument("--nodes", type=int, nargs=2, default=[100_000, 1_000_000])
    arguments = parser.parse_args()
    few, many = arguments.nodes
    print("| Nodes | Algorithm | Separator | Seconds | µs a node | igraph BFS, seconds | Ratio |")
    print("|--:|---|--:|--:|--:|--:|--:|")
    small, _ = measure(few, arguments.repeats)
    large, bfs = measure(many, arguments.repeats)
    print("\n| Target | Limit | Measured | Met |\n|---|--:|--:|---|")
    for name, value, limit in [
        (f"{TARGET} / igraph BFS at {many:,} nodes", large / bfs, MOST_BFS),
        (f"Growth of its time a node from {few:,}", large / many / (small / few), MOST_GROWTH),
    ]:
        print(f"| {name} | {limit} | {value:.2f} | {'yes' if value <= limit else 'no'} |")


if __name__ == "__main__":
    main()
