"""CPU time and memory of each model at two sizes, beside Qhull's Delaunay triangulation alone.

Each measurement runs in a process of its own, with the kernels already compiled.
"""

import argparse
import multiprocessing
import resource
import time

import numpy as np
from scipy.spatial import Delaunay

from roadsep.algorithms.generators.families import generate

MODELS = [
    "barrier-noise",
    "hierarchical-delaunay",
    "pruned-delaunay",
    "relative-neighborhood",
    "gabriel",
    "k-nearest",
    "del-max",
    "thinned-grid",
    "random-tree",
    "random-sparse",
    "tree-locality",
    "geometric-locality",
]
QHULL = "Qhull (peer of del-max)"
MOST_QHULL_NODES = 2_000_000
GROWTH_TARGET = 2.5
BYTES_PER_NODE_TARGET = 400
"""Half of 8 GiB at 10 million nodes, roughly."""


def peak_bytes() -> int:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024


def measure(family: str, nodes: int) -> tuple[float, int]:
    """CPU seconds, and the bytes by which the process's peak memory rises."""
    generate("del-max" if family == QHULL else family, 100)
    start, before = time.process_time(), peak_bytes()
    if family == QHULL:
        Delaunay(np.random.default_rng(0).random((nodes, 2)))
    else:
        generate(family, nodes)
    return time.process_time() - start, peak_bytes() - before


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--nodes", type=int, default=1_000_000, help="the larger size")
    parser.add_argument("--families", nargs="+", default=MODELS)
    arguments = parser.parse_args()
    nodes = arguments.nodes
    families = arguments.families + [QHULL] * (nodes <= MOST_QHULL_NODES)
    context = multiprocessing.get_context("spawn")
    with context.Pool(1) as pool:
        pool.starmap(generate, [(family, 100) for family in arguments.families])
    print(
        f"| Family | {nodes // 10:,} nodes, s | {nodes:,} nodes, s "
        f"| Growth of time per node (≤ {GROWTH_TARGET}) "
        f"| Bytes per node (≤ {BYTES_PER_NODE_TARGET}) | Met |"
    )
    print("|---|---:|---:|---:|---:|---|")
    with context.Pool(1, maxtasksperchild=1) as pool:
        for family in families:
            small, _ = pool.apply(measure, (family, nodes // 10))
            large, memory = pool.apply(measure, (family, nodes))
            growth, per_node = large / small / 10, memory / nodes
            met = growth <= GROWTH_TARGET and per_node <= BYTES_PER_NODE_TARGET
            verdict = "" if family == QHULL else "yes" if met else "NO"
            print(
                f"| {family} | {small:.2f} | {large:.2f} | {growth:.2f} | {per_node:.0f} "
                f"| {verdict} |",
                flush=True,
            )


if __name__ == "__main__":
    main()
