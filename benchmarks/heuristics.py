"""How far the cuts of flow, InertialFlowCutter (IFC) and METIS are from the smallest balanced ones.

ROADSEP_TEST_DATA names the folder of real networks. Each network of its `bench/` is ordered by each
heuristic, and the pieces are certified at a balance of 2/3. IFC takes part where the
network's folder holds its order as `ifc_order`. Needs `pymetis`.
"""

import argparse
import os
from pathlib import Path

import roadsep

QUICK_NETWORKS = ("parquet-liege",)
# Most pieces are small, so the large ones are also shown by themselves.
MIN_SIZES = (2048, 128)

ORDERS = "select graph, order_name from order_quality"
EACH = "select * exclude (order_id, method, balance_limit) from cuts_beside_bounds"
# Every network counts the same, and ratios are averaged geometrically.
SUMMARY = """
select
    order_name as heuristic,
    count(*) as networks,
    sum(pieces) as pieces,
    avg(share_balanced) as share_balanced,
    avg(share_optimal) as share_optimal,
    avg(share_beaten) as share_beaten,
    geomean(to_optimum_min) as to_optimum_min,
    geomean(to_optimum_max) as to_optimum_max,
    avg(share_below_bound) as share_below_bound
from cuts_beside_bounds
group by order_name
order by to_optimum_min
"""


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("networks", nargs="*", help="Default: all.")
    parser.add_argument("--quick", action="store_true", help="One small network.")
    parser.add_argument("--threads", type=int)
    given = parser.parse_args()
    bench, threads = Path(os.environ["ROADSEP_TEST_DATA"]) / "bench", given.threads
    every = sorted(folder.name for folder in bench.iterdir() if folder.is_dir())
    with roadsep.Database(":memory:") as db:
        for name in given.networks or (QUICK_NETWORKS if given.quick else every):
            db.ingest(bench / name, name=name)
            db.order(name, threads=threads)
            db.order(name, method="metis")
            if (ifc := bench / name / "ifc_order").exists():
                db.order(name, from_file=ifc, name="ifc", method="ifc")
        for min_size in MIN_SIZES:
            for graph, order in db.sql(ORDERS).itertuples(index=False):
                db.certify(graph, order=order, min_size=min_size, threads=threads)
            print(f"Pieces of {min_size:,} nodes or more")
            for query in (EACH, SUMMARY):
                print(db.sql(query).round(3).to_string(index=False), end="\n\n", flush=True)


if __name__ == "__main__":
    main()
