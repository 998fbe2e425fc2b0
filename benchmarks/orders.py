"""The flow order beside InertialFlowCutter (IFC), and its heights beside the PACE 2020 records.

ROADSEP_TEST_DATA names the folder of real networks. If IFC_CONSOLE names IFC's console program,
IFC is run and timed. Otherwise its stored orders give the quality, and networks that have none are
left out. An independent scorer measures every order. Times are wall seconds of ordering alone,
from arrays in memory, and the median over the seeds. The whole run takes about 20 minutes.
"""

import argparse
import os
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from roadsep.algorithms.dissection.order import flow_order
from roadsep.algorithms.geometry.projection import to_plane
from roadsep.algorithms.graph import Graph
from roadsep.algorithms.partitioners.pieces import subgraphs
from roadsep.graphdb.formats.reading import read_network

sys.path.append(str(Path(__file__).parent.parent / "tests" / "helpers"))
import scorer

# The constants in `plans.py` were chosen on these networks, and on no others of this file.
TUNED = [
    "hard/rome",
    "bench/dimacs9-ny",
    "bench/dimacs10-luxembourg",
    "bench/routingkit-luxembourg",
    "bench/osm-malta",
    "bench/osm-porto",
]
TUNED_HEIGHTS = ["heur_110", "heur_134", "heur_149", "heur_162"]
# The two constants in the score of a cut were fitted on these as well.
HELD_OUT = ["bench/osm-rhein-neckar", "bench/parquet-aleppo", "bench/parquet-liege"]
# Read with all paths and all shape points, as the largest component.
FURTHER = [
    "osm-porto/porto_portugal.osm.pbf",
    "osm-rhein-neckar/rnv.osm.pbf",
    "osm-porto-alegre/poa_osm.pbf",
    "parquet-auckland/original.parquet",
    "parquet-bucaramanga/original.parquet",
]
QUICK = ["hard/rome", "bench/osm-malta", "bench/parquet-liege", "heur_123", "heur_142"]

COLUMNS = {
    "seconds": "Time",
    "avg_search_arcs": "Search arcs",
    "worst": "Worst",
    "triangles": "Triangles",
    "treewidth_bound": "Width",
    "height": "Height",
    "cch_arcs": "CCH arcs",
    "avg_search_nodes": "Search nodes",
}
# The most for the first columns, over TUNED and HELD_OUT. Those of `fast` are an earlier version's.
TARGETS = {
    "fast": (0.125, 0.954, np.inf, 0.90, np.inf, 1.142),
    "default": (0.25, 0.92, 0.98, 0.89, 1.00, 1.05),
    "strong": (1.5, 0.89, 0.95, 0.86, 0.97, 1.00),
}
# Time relative to the default order's, and height relative to the record.
HEIGHT_TARGETS = {"default": (3.0, 1.05), "strong": (40.0, 1.00)}

Timed = tuple[np.ndarray, float]


class Input(NamedTuple):
    name: str
    graph: Graph
    longitude: Any = None
    latitude: Any = None
    stored_order: Path | None = None


def read_vectors(folder: Path) -> Input:
    graph = Graph.from_arcs(*scorer.read_edges(folder))
    places = (np.fromfile(folder / name, np.float32) for name in ("longitude", "latitude"))
    return Input(folder.name, graph, *places, stored_order=folder / "ifc_order")


def read_further(path: Path) -> Input:
    network = read_network(path, profile="all", keep_shape_points=True)
    parts = subgraphs(network.graph())
    largest = int(np.diff(parts.start).argmax())
    x, y = np.asarray(network.x), np.asarray(network.y)
    # IFC takes only degrees, so metres become those near the equator.
    x, y = (x, y) if network.geographic else ((x - x.mean()) / 111e3, (y - y.mean()) / 111e3)
    x, y = (axis[parts.members(largest)].astype(np.float32) for axis in (x, y))
    return Input(f"{path.parent.name}, all paths", parts.graph(largest), x, y)


def timed(work: Callable[[], Any]) -> Timed:
    started = time.perf_counter()
    order = work()
    return np.asarray(order), time.perf_counter() - started


def roadsep(source: Input, **how: Any) -> Timed:
    places = partial(to_plane, source.longitude, source.latitude, geographic=True)
    return timed(lambda: flow_order(source.graph, *places(), **how))


def metis(source: Input) -> Timed:
    import pymetis

    adjacency = pymetis.CSRAdjacency(*(array.astype(np.int64) for array in source.graph))
    return timed(lambda: pymetis.nested_dissection(adjacency=adjacency)[0])


def routingkit(source: Input) -> Timed:
    import routingkit_cch

    arrays = source.graph.tails(), source.graph.head, source.latitude, source.longitude
    lists = [np.asarray(array).tolist() for array in arrays]
    return timed(lambda: routingkit_cch.compute_order_inertial(source.graph.node_count, *lists))


def ifc(source: Input, threads: int) -> Timed | None:
    """IFC at its published setting of 8 directions. The time is the one that it reports."""
    if not (console := os.environ.get("IFC_CONSOLE")):
        stored = source.stored_order
        return (np.fromfile(stored, np.int32), np.nan) if stored and stored.exists() else None
    with tempfile.TemporaryDirectory() as scratch:
        files = [Path(scratch) / name for name in ("first_out", "head", "x", "y", "order")]
        arrays = *source.graph, source.longitude, source.latitude
        for array, file in zip(arrays, files, strict=False):
            array.tofile(file)
        words = ["load_routingkit_unweighted_graph", *files[:2]]
        words += ["load_routingkit_longitude", files[2], "load_routingkit_latitude", files[3]]
        words += ["add_back_arcs", "remove_multi_arcs", "remove_loops"]
        settings = {"random_seed": 5489, "geo_pos_ordering_cutter_count": 8}
        for setting in (settings | {"thread_count": threads}).items():
            words += ["flow_cutter_set", *setting]
        words += ["reorder_nodes_at_random", "reorder_nodes_in_preorder", "sort_arcs"]
        words += ["report_time", "reorder_nodes_in_accelerated_flow_cutter_cch_order"]
        words += ["do_not_report_time", "save_routingkit_node_permutation_since_last_load"]
        output = subprocess.check_output([console, *map(str, words), files[4]], text=True)
        return np.fromfile(files[4], np.int32), int(re.findall(r"(\d+)musec", output)[0]) / 1e6


def scored(source: Input, result: Timed) -> pd.Series:
    graph = source.graph
    figures = scorer.score(graph.node_count, *graph.edges(), result[0])
    return pd.Series(figures | {"seconds": result[1]})


def geometric_mean(table: Any) -> Any:
    return np.exp(np.log(table).mean())


def print_table(header: list[str], rows: Iterator[list[str]]) -> None:
    rule = ["---"] + ["---:"] * (len(header) - 1)
    print("\n".join(f"| {' | '.join(row)} |" for row in [header, rule, *rows]) + "\n", flush=True)


def cells(values: Any, limits: tuple[float, ...] = ()) -> list[str]:
    """A figure above its limit is marked."""
    padded = [*limits, *[np.inf] * len(values)]
    return [
        f"{value:.3f}" + (f" (MISSES {limit:g})" if value > limit else "")
        for value, limit in zip(values, padded, strict=False)
    ]


def beside_ifc(source: Input, arguments: argparse.Namespace) -> dict[str, pd.Series]:
    """Each tool's ratios to IFC: geometric means over the seeds, and the worst search arcs."""
    theirs = ifc(source, arguments.threads)
    if theirs is None:
        print(f"{source.name} is left out: set IFC_CONSOLE.", file=sys.stderr)
        return {}
    run = partial(roadsep, source, threads=arguments.threads)
    results = {
        preset: [run(preset=preset, seed=seed) for seed in range(arguments.seeds)]
        for preset in arguments.presets
    }
    if arguments.peers:
        results |= {"RoutingKit": [routingkit(source)], "METIS": [metis(source)]}
    base, rows = scored(source, theirs), {}
    for tool, orders in results.items():
        ratios = pd.DataFrame([scored(source, order) / base for order in orders])
        row = geometric_mean(ratios)
        row["seconds"], row["worst"] = ratios.seconds.median(), ratios.avg_search_arcs.max()
        rows[tool] = row[list(COLUMNS)]
    print(f"{source.name} is done.", file=sys.stderr)
    return rows


def search_tables(data: Path, arguments: argparse.Namespace) -> None:
    rows = {}
    for group, names in {"tuned": TUNED, "held out": HELD_OUT, "further": FURTHER}.items():
        for name in names:
            if arguments.quick and name not in QUICK:
                continue
            further = group == "further"
            source = read_further(data / "roads" / name) if further else read_vectors(data / name)
            for tool, row in beside_ifc(source, arguments).items():
                rows[tool, group, source.name] = row
    if not rows:
        return
    table = pd.DataFrame(rows).T.rename_axis(["tool", "group", "network"])

    def means() -> Iterator[list[str]]:
        for tool, own in table.groupby("tool", sort=False):
            together = own.query("group != 'further'")
            for group, part in [
                ("tuned and held out", together),
                *own.groupby("group", sort=False),
            ]:
                row = geometric_mean(part)
                row["worst"] = part.worst.max()
                judged = part is together and not arguments.quick
                limits = TARGETS.get(str(tool), ()) if judged else ()
                yield [str(tool), str(group), *cells(row, limits)]

    print_table(["Relative to IFC", "Networks", *COLUMNS.values()], means())
    each = ([tool, name, *cells(row)] for (tool, _, name), row in rows.items() if tool in TARGETS)
    print_table(["Relative to IFC", "Network", *COLUMNS.values()], each)


def height_tables(data: Path, arguments: argparse.Namespace) -> None:
    folder, rows = data / "hard" / "treedepth", {}
    presets = [preset for preset in arguments.presets if preset in HEIGHT_TARGETS]
    for file, record in pd.read_csv(folder / "best.tsv", sep="\t")[["file", "best_depth"]].values:
        name = file.split(".")[0]
        if arguments.quick and name not in QUICK:
            continue
        source = Input(name, read_network(folder / file).graph())
        run = partial(roadsep, source, threads=arguments.threads)
        seconds = run()[1]
        for preset in presets:
            row = scored(source, run(preset=preset, objective="height"))
            group = "tuned" if name in TUNED_HEIGHTS else "held out"
            rows[preset, group, name] = [row.seconds / seconds, row.height / record, row.height]
        print(f"{name} is done.", file=sys.stderr)
    table = pd.DataFrame(rows).T.rename_axis(["preset", "group", "network"])[[0, 1]]

    def lines() -> Iterator[list[str]]:
        for preset, own in table.groupby("preset", sort=False):
            limits = () if arguments.quick else HEIGHT_TARGETS[str(preset)]
            yield [str(preset), "all", *cells(geometric_mean(own), limits), ""]
            for group, part in own.groupby("group"):
                yield [str(preset), str(group), *cells(geometric_mean(part)), ""]
        for (preset, _, name), (*ratios, height) in rows.items():
            yield [preset, name, *cells(ratios), f"{height:.0f}"]

    header = ["Objective height", "Networks", "Time / default order's", "Height / record", "Height"]
    print_table(header, lines())


def peer_rows(data: Path, threads: int) -> Iterator[list[str]]:
    def search_arcs(source: Input, tool: Callable[[Input], Timed]) -> float:
        return scored(source, tool(source))["avg_search_arcs"]

    default, placed = partial(roadsep, threads=threads), read_vectors(data / "bench/dimacs9-ny")
    one, two = (default(placed, threads=count)[1] for count in (1, 2))
    yield ["New York: time on two threads / on one", *cells([two / one], (0.6,))]
    ratio = search_arcs(Input("", placed.graph), default) / search_arcs(placed, default)
    yield ["New York: search arcs without / with coordinates", *cells([ratio], (1.05,))]
    for file in ("pace-bay/BAY.gr.xz", "pace-fla/FLA.gr.xz"):
        source = Input(file, read_network(data / "roads" / file).graph())
        ratio = search_arcs(source, default) / search_arcs(source, metis)
        yield [f"{file}, no coordinates: search arcs / METIS's", *cells([ratio], (0.8,))]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("--quick", action="store_true", help="five networks and two seeds, in under two minutes")
    add("--threads", type=int, default=1, help="for roadsep and IFC")
    add("--seeds", type=int, help="how many, for the search space. Default: 5")
    add("--presets", nargs="+", choices=list(TARGETS), default=list(TARGETS))
    add("--objective", choices=["search", "height"], help="only this one")
    add("--peers", action="store_true", help="add METIS and RoutingKit (pymetis, routingkit-cch)")
    arguments = parser.parse_args()
    arguments.seeds = arguments.seeds or (2 if arguments.quick else 5)
    data = Path(os.environ.get("ROADSEP_TEST_DATA") or sys.exit("Set ROADSEP_TEST_DATA."))
    roadsep(read_vectors(data / "bench/osm-malta"))  # loads the kernels
    if arguments.objective != "height":
        search_tables(data, arguments)
    if arguments.objective != "search" and set(arguments.presets) & set(HEIGHT_TARGETS):
        height_tables(data, arguments)
    if arguments.peers:
        print_table(["Figure", "Measured"], peer_rows(data, arguments.threads))


if __name__ == "__main__":
    main()
