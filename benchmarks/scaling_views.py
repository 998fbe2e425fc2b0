"""How long each scaling view takes on a hierarchy of 10 million nodes.

The hierarchy is planted, and split down to single nodes, so it has more pieces than a road
network's. Each view is fetched in full on a new connection; the best of three runs counts.
"""

import argparse
import sys
import tempfile
import time
from pathlib import Path

import duckdb
import numpy as np

from roadsep.graphdb import Database, Network

sys.path.append(str(Path(__file__).parent.parent / "tests" / "helpers"))
from planted import planted_hierarchy, store_planted

TARGET_SECONDS = 1.0
VIEWS = "select view_name from duckdb_views() where starts_with(view_name, 'scaling_') order by 1"


def build(path: Path, nodes: int, graphs: int) -> None:
    rng = np.random.default_rng(0)
    no_arcs = np.zeros(0, np.int32)
    with Database(path) as database:
        for index in range(graphs):
            count = nodes // graphs + index
            x, y = rng.random((2, count))
            network = Network(count, no_arcs, no_arcs, x=x + index, y=y, geographic=True)
            hierarchy = planted_hierarchy(
                index, count, 0.37, coefficient=0.35, inherited=0.5, leaf=3
            )
            store_planted(database, network, f"part-{index}", hierarchy, country=f"C{index // 2}")


def seconds(path: Path, query: str) -> tuple[float, float]:
    """Wall time, and CPU time on all threads."""
    with duckdb.connect(str(path), read_only=True) as connection:
        wall, cpu = time.perf_counter(), time.process_time()
        connection.execute(query).fetchall()
        return time.perf_counter() - wall, time.process_time() - cpu


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--nodes", type=int, default=10_000_000)
    parser.add_argument("--graphs", type=int, default=1, help="spread the nodes over this many")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "scaling.duckdb"
        build(path, arguments.nodes, arguments.graphs)
        with duckdb.connect(str(path), read_only=True) as connection:
            views = [row[0] for row in connection.execute(VIEWS).fetchall()]
            [(pieces,)] = connection.execute("select count(*) from separators").fetchall()
        print(f"{arguments.nodes:,} nodes in {arguments.graphs} graph(s), {pieces:,} pieces\n")
        print("| View | Seconds | CPU seconds | Target | Met |\n|---|---:|---:|---:|---|")
        for view in views:
            wall, cpu = min(seconds(path, f"from {view}") for _ in range(3))
            met = "yes" if wall <= TARGET_SECONDS else "NO"
            print(f"| `{view}` | {wall:.2f} | {cpu:.2f} | {TARGET_SECONDS:.0f} | {met} |")


if __name__ == "__main__":
    main()
