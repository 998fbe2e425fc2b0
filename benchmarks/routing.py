"""CCH beside routingkit-cch on Luxembourg and New York: one thread, travel times, CPU time.

Like with like: the peer's `run` finds only the distance, and unpacks the path when `arc_path` is
read. Its Python binding takes one pair at a time and converts a list of weights. Both costs are
measured on a graph of one node, and taken off the peer's time. roadsep's times are those of its
public methods, with their checks and the lookup of ids. Each side's best of several alternating
runs counts, and every distance is compared.

To measure with AVX2 alone on a processor that has AVX-512, set NUMBA_CPU_NAME=haswell and
NUMBA_CPU_FEATURES=+avx2.
"""

import argparse
import os
import sys
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
import routingkit_cch as peer

from roadsep.graphdb import Database, Network, Router
from roadsep.graphdb.storage.graphs import load_network

NETWORKS = {
    "Luxembourg": (
        "roads/routingkit-luxembourg",
        "roads/routingkit-luxembourg/luxembourg_cch_order",
    ),
    "New York": ("roads/dimacs9-ny/USA-road-t.NY.gr.gz", "bench/dimacs9-ny/ifc_order"),
}
TARGETS = {"customization, ms": 1.0, "batch query, µs": 0.6, "one query with its path, µs": 1.0}
MATRIX_SIDE = 1000
PATHS = 2000

Work = Callable[[], Any]
Row = tuple[str, float, float]


def best_times(works: list[Work], runs: int) -> list[float]:
    times = np.empty((runs, len(works)))
    for run, index in np.ndindex(times.shape):
        start = time.thread_time()
        works[index]()
        times[run, index] = time.thread_time() - start
    return times.min(axis=0).tolist()


def peer_metric(order: list[int], tail: list[int], head: list[int], weights: list[int]) -> Any:
    return peer.CCHMetric(peer.CCH(order, tail, head, False), weights)


def peer_distances(metric: Any, pairs: list[tuple[int, int]]) -> list[int | None]:
    run = peer.CCHQuery(metric).run
    return [run(source, target).distance for source, target in pairs]


def peer_paths(metric: Any, pairs: list[tuple[int, int]]) -> list[int]:
    run = peer.CCHQuery(metric).run
    return [len(run(source, target).arc_path) for source, target in pairs]


def peer_matrix(metric: Any, sources: list[int], targets: list[int]) -> list[list[int | None]]:
    pinned = peer.CCHOneToMany(metric, targets)
    return [pinned.distances_from(source) for source in sources]


def require_equal(ours: np.ndarray, theirs: list[Any]) -> None:
    if not np.array_equal(ours, np.nan_to_num(np.array(theirs, float), nan=np.inf)):
        sys.exit("roadsep and routingkit-cch disagree on a distance.")


def compare(
    router: Router, network: Network, order: list[int], queries: int, runs: int
) -> Iterator[Row]:
    """Each task with roadsep's time and the peer's, which gets `order`."""
    weights = router.weights
    listed, loops = weights.astype(np.int64).tolist(), [0] * len(weights)
    metric = peer_metric(order, network.tail.tolist(), network.head.tolist(), listed)
    idle = peer_metric([0], loops, loops, listed)
    works = [lambda: router.customize(weights), lambda: metric.reset(listed)]
    ours, theirs, binding = best_times([*works, lambda: idle.reset(listed)], 3 * runs)
    yield "customization, ms", ours * 1e3, (theirs - binding) * 1e3

    nodes = np.random.default_rng(0).integers(network.node_count, size=(2, queries))
    pairs, (sources, targets) = list(zip(*nodes.tolist(), strict=True)), network.ids()[nodes]
    works = [
        lambda: router.distances(sources, targets, threads=1),
        lambda: peer_distances(metric, pairs),
    ]
    require_equal(*(work() for work in works))
    ours, theirs, binding = best_times(
        [*works, lambda: peer_distances(idle, [(0, 0)] * queries)], runs
    )
    yield "batch query, µs", ours / queries * 1e6, (theirs - binding) / queries * 1e6

    ends = list(zip(sources[:PATHS].tolist(), targets[:PATHS].tolist(), strict=True))
    works = [
        lambda: [len(router.route(*pair).arcs) for pair in ends],
        lambda: peer_paths(metric, pairs[:PATHS]),
    ]
    ours, theirs = best_times(works, runs)
    yield "one query with its path, µs", ours / len(ends) * 1e6, theirs / len(ends) * 1e6

    works = [
        lambda: router.matrix(sources[:MATRIX_SIDE], targets[:MATRIX_SIDE], threads=1),
        lambda: peer_matrix(metric, *nodes[:, :MATRIX_SIDE].tolist()),
    ]
    require_equal(*(work() for work in works))
    ours, theirs = best_times(works, runs)
    yield f"{MATRIX_SIDE:,} × {MATRIX_SIDE:,} matrix, ms", ours * 1e3, theirs * 1e3


def report(name: str, data: Path, queries: int, runs: int) -> None:
    source, supplied = (data / path for path in NETWORKS[name])
    with Database(":memory:") as db:
        network = load_network(db._store, db.ingest(source, name=name))
        metric = next(metric for metric in network.weights if "time" in metric)
        db.order(name, name="same", from_file=supplied)
        db.order(name, name="own")
        arrays: list[Any] = [network.tail, network.head, network.y, network.x]
        inertial = peer.compute_order_inertial(network.node_count, *(a.tolist() for a in arrays))
        peer_orders = {"same": db.order_array(name, order="same").tolist(), "own": inertial}
        for kind, order in peer_orders.items():
            router = db.router(name, order=kind, metric=metric)
            for task, ours, theirs in compare(router, network, order, queries, runs):
                target = TARGETS.get(task) if kind == "same" else None
                verdict = (
                    f"{target} | {'yes' if ours <= target * theirs else 'NO'}" if target else " | "
                )
                figures = f"{ours:.2f} | {theirs:.2f} | {ours / theirs:.2f}"
                print(f"| {name} | {kind} | {task} | {figures} | {verdict} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--network", choices=NETWORKS, action="append", help="default: both")
    parser.add_argument("--queries", type=int, default=20_000)
    parser.add_argument("--runs", type=int, default=3)
    arguments = parser.parse_args()
    if not (data := os.environ.get("ROADSEP_TEST_DATA")):
        sys.exit("Set ROADSEP_TEST_DATA to the folder of real networks.")
    print("| Network | Order | Task | roadsep | routingkit-cch | Ratio | Target | Met |")
    print("|---|---|---|---:|---:|---:|---:|---|")
    for name in arguments.network or NETWORKS:
        report(name, Path(data), arguments.queries, arguments.runs)


if __name__ == "__main__":
    main()
