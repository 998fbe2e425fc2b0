"""What whole commands cost, each as a process of its own, beside an earlier checkout of roadsep.

The two take turns, on two cores, with a cache folder each. Every `analyze` starts a new database,
and the first has an empty cache. Without a checkout, New York is instead ordered on one thread
beside RoutingKit, which needs `routingkit-cch`. ROADSEP_TEST_DATA names the real networks.
"""

import argparse
import compileall
import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from roadsep.graphdb import Database, Network

GIB = 2**30
NEW_YORK = "roads/dimacs9-ny/USA-road-d.NY.gr.gz"
MONACO = "roads/osm-monaco/monaco.osm.pbf"
THIS_CHECKOUT = Path(__file__).resolve().parents[1]
LARGE_WIDTH = 3163


class Run(NamedTuple):
    seconds: float
    peak_bytes: int
    cpu_seconds: float
    compiled: bool


class Row(NamedTuple):
    figure: str
    value: str
    target: str = ""
    met: bool | None = None


def run(cache: Path, *arguments: object, checkout: Path = THIS_CHECKOUT) -> Run:
    """`cache` keeps the kernels, and a copy of the checkout with its bytecode."""
    if not (package := cache / "site" / "roadsep").exists():
        for name in ("algorithms", "cli", "graphdb", "sql"):
            shutil.copytree(checkout / name, package / name)
        (package / "__init__.py").touch()
        compileall.compile_dir(package, quiet=1)
    command = [sys.executable, "-P", "-m", "roadsep.cli", *map(str, arguments)]
    tuned = ("NUMBA_", "PYTHON", "OMP_", "OPENBLAS_")
    environment = {key: value for key, value in os.environ.items() if not key.startswith(tuned)}
    environment |= {"NUMBA_CACHE_DIR": str(cache), "PYTHONPATH": str(cache / "site")}
    with tempfile.TemporaryFile("w+") as output:
        started = time.perf_counter()
        process = subprocess.Popen(command, stdout=output, stderr=output, env=environment)
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - started
        process.returncode = os.waitstatus_to_exitcode(status)
        output.seek(0)
        text = output.read()
    if process.returncode:
        sys.exit(text)
    peak = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return Run(seconds, peak, usage.ru_utime + usage.ru_stime, "Compiling" in text)


def analyze(data: Path, folder: Path, name: str) -> tuple[Run, float]:
    """The whole process, and the seconds of the ordering in it."""
    path = folder / f"{name}.duckdb"
    whole = run(folder / "cache", "analyze", data / NEW_YORK, "--threads", 1, "--db", path)
    with Database(path, read_only=True) as database:
        return whole, float(database.sql("select seconds from orders").seconds[0])


def peer_seconds(data: Path) -> float:
    import routingkit_cch

    folder = data / "bench" / "dimacs9-ny"
    first_out, head = (np.fromfile(folder / name, np.uint32) for name in ("first_out", "head"))
    places = [np.fromfile(folder / name, np.float32).tolist() for name in ("latitude", "longitude")]
    n = len(first_out) - 1
    arcs = np.repeat(np.arange(n), np.diff(first_out)).tolist(), head.tolist()
    started = time.perf_counter()
    routingkit_cch.compute_order_inertial(n, *arcs, *places)
    return time.perf_counter() - started


def new_york_rows(data: Path, folder: Path, repeats: int) -> list[Row]:
    cold, _ = analyze(data, folder, "cold")
    warm = [analyze(data, folder, f"warm{turn}") for turn in range(repeats)]
    again, _ = analyze(data, folder, "cold")
    peer = min(peer_seconds(data) for _ in range(repeats))
    ordering = min(seconds for _, seconds in warm)
    rest = min(whole.seconds - seconds for whole, seconds in warm)
    compiling = cold.seconds - min(whole.seconds for whole, _ in warm)
    peak = max(cold.peak_bytes, *(whole.peak_bytes for whole, _ in warm)) / GIB
    compiled = sum(whole.compiled for whole, _ in warm)
    return [
        Row("`routingkit_cch.compute_order_inertial`", f"{peer:.1f} s"),
        Row("Ordering, one thread", f"{ordering:.1f} s", "below the peer", ordering < peer),
        Row("All else, process start included", f"{rest:.1f} s", "below the peer", rest < peer),
        Row("Peak memory, first run included", f"{peak:.2f} GiB", "below 1 GiB", peak < 1),
        Row("Compiling in the first run", f"{compiling:.0f} s", "60 s at most", compiling <= 60),
        Row("Later runs that compile", f"{compiled} of {repeats}", "none", not compiled),
        Row("A run that reuses the stored order", f"{again.seconds:.1f} s"),
    ]


def compared_rows(data: Path, folder: Path, earlier: Path, repeats: int) -> list[Row]:
    """With no repeats, only the first runs are compared."""
    checkouts = {"now": THIS_CHECKOUT, "earlier": earlier}

    def each(*arguments: object, new: bool = True) -> list[Run]:
        runs = []
        for name, checkout in checkouts.items():
            path = folder / f"{name}.duckdb"
            if new:
                path.unlink(missing_ok=True)
            runs.append(run(folder / name, *arguments, "--db", path, checkout=checkout))
        return runs

    def row(figure: str, most: float, turns: list[list[Run]]) -> Row:
        now, then = (min(runs) for runs in zip(*turns, strict=True))
        ratio = now.seconds / then.seconds
        times = f"{now.seconds:.2f} s of {then.seconds:.2f} s"
        work = f"CPU {now.cpu_seconds:.2f} s of {then.cpu_seconds:.2f} s"
        return Row(figure, f"{ratio:.2f} ({times}; {work})", f"{most} at most", ratio <= most)

    def repeated(command: Callable[[], list[Run]]) -> list[list[Run]]:
        """The first turn may compile, or store a supergraph."""
        return [command() for _ in range(1 + repeats)][1:]

    monaco = partial(each, "analyze", data / MONACO)
    rows = [row("The first `analyze`, on Monaco", 0.55, [monaco()])]
    if repeats:
        new_york = partial(each, "analyze", data / NEW_YORK, "--name", "ny")
        route = partial(each, "route", "ny", 1, 200_000, new=False)
        rows += [
            row("`analyze` on Monaco", 0.6, [monaco() for _ in range(repeats)]),
            row("`analyze` on New York", 0.55, repeated(new_york)),
            row("One `route` on New York", 0.6, repeated(route)),
        ]
    return rows


def store_large_grid(path: Path) -> None:
    node = np.arange(LARGE_WIDTH**2, dtype=np.int32).reshape(LARGE_WIDTH, -1)
    u = np.concatenate([node[:, :-1].ravel(), node[:-1].ravel()])
    v = np.concatenate([node[:, 1:].ravel(), node[1:].ravel()])
    with Database(path) as database:
        database.add_graph("grid", Network(node.size, u, v))


def write_large_orders(folder: Path) -> None:
    """A nested dissection by grid lines, the coarsest last, and a random order."""
    line = np.arange(1, LARGE_WIDTH + 1)
    stride = line & -line
    height = np.maximum(2 * stride[:, None] + 1, 2 * stride[None, :]).ravel()
    np.argsort(height, kind="stable").astype("<u4").tofile(folder / "dissection")
    np.random.default_rng(0).permutation(len(height)).astype("<u4").tofile(folder / "random")


def large_rows(folder: Path) -> list[Row]:
    path = folder / "large.duckdb"
    store_large_grid(path)
    write_large_orders(folder)
    commands = {
        "Tree, separators and storage": ["order", "grid", "--from", folder / "dissection"],
        "The same for a random order": ["order", "grid", "--from", folder / "random"],
        "`verify` of the graph and both": ["verify"],
    }
    rows = []
    for label, command in commands.items():
        seconds, peak, *_ = run(folder / "cache", *command, "--db", path)
        value = f"{seconds:.0f} s, {peak / GIB:.1f} GiB"
        rows.append(Row(f"{label}, 10 million nodes", value, "below 8 GiB", peak < 8 * GIB))
    return rows


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("earlier", type=Path, nargs="?", help="the checkout to compare with")
    parser.add_argument(
        "--repeats",
        type=int,
        default=3,
        help="the best of this many counts; beside a checkout, 0 compares only the first run",
    )
    parser.add_argument(
        "--large", action="store_true", help="import orders of a large grid instead"
    )
    arguments = parser.parse_args()
    data = os.environ.get("ROADSEP_TEST_DATA", "")
    if not data and not arguments.large:
        sys.exit("Set ROADSEP_TEST_DATA to the folder of real networks.")
    with tempfile.TemporaryDirectory() as folder:
        if arguments.large:
            rows = large_rows(Path(folder))
        elif arguments.earlier:
            if hasattr(os, "sched_setaffinity"):
                os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[:2])
            rows = compared_rows(Path(data), Path(folder), arguments.earlier, arguments.repeats)
        else:
            rows = new_york_rows(Path(data), Path(folder), arguments.repeats)
    print("| Figure | Measured | Target | Met |\n|---|---:|---|---|")
    for figure, value, target, met in rows:
        print(
            f"| {figure} | {value} | {target} | {'' if met is None else 'yes' if met else 'NO'} |"
        )


if __name__ == "__main__":
    main()
