"""The models' exponents beside those of Born's thesis (2025), under its estimator and ranges.

Each model is generated from three seeds and gets a default flow order. The thesis's exponents are
refitted from the bin means in its figures. The full run takes about 5 CPU minutes. --quick takes
under 2: it leaves out the large hierarchical set and shrinks the others, so it may miss a target.
"""

import argparse
import statistics
import sys
from typing import Any, NamedTuple

import numpy as np

from roadsep import Database, separate
from roadsep.algorithms.generators.families import generate


class Case(NamedTuple):
    """`nodes` is the size in the full run and in the quick one, where 0 leaves the case out."""

    family: str
    parameters: dict[str, Any]
    nodes: tuple[int | None, int | None]
    published: float
    tolerance: float = 0.05
    smallest: int = 2**7
    largest: int = 2**18
    quantity: str = "separator"


CASES = [
    Case("hierarchical-delaunay", {"preset": "thesis-small"}, (None, None), 0.365),
    Case("hierarchical-delaunay", {"preset": "thesis-large"}, (None, 0), 0.326),
    Case("tree-locality", {}, (1_000_000, 300_000), 0.34),
    Case("geometric-locality", {}, (1_000_000, 200_000), 0.49, smallest=1001, largest=2**30),
    Case("barrier-noise", {"preset": "thesis"}, (1_000_000, 200_000), 0.424, 0.04, largest=2**13),
    # The thesis only calls the top separator linear. The pieces below are near trees.
    Case("random-sparse", {}, (16_000, 8_000), 1, 0.1, smallest=1000, quantity="top separator"),
    Case("random-tree", {}, (300_000, 50_000), 0.556, quantity="diameter"),
    Case("square", {}, (100_000, 30_000), 0.5, quantity="diameter"),
]
FITS = {"separator": "series_fit", "diameter": "diameter_fit"}


def exponents(case: Case, nodes: int | None, seed: int, threads: int | None) -> tuple[float, float]:
    """By the estimator thesis, and unbinned. With one graph for each doubling, they are equal."""
    if case.quantity == "top separator":
        assert nodes
        sizes = [size for halvings in range(20) if (size := nodes >> halvings) >= case.smallest]
        models = [generate(case.family, size, seed) for size in sizes]
        cuts = [separate(np.column_stack([m.u, m.v]), seed=seed, threads=threads) for m in models]
        slope = np.polyfit(np.log(sizes), np.log([len(cut.separator) for cut in cuts]), 1)[0]
        return slope, slope
    with Database(":memory:") as db:
        graph = db.generate(case.family, nodes=nodes, seed=seed, **case.parameters)
        db.order(graph, seed=seed, threads=threads)
        if case.quantity == "diameter":
            db.measure(graph, pieces=True)
        thesis, unbinned = (
            db.sql(
                "with each_order as (select order_id as series, order_id from orders) "
                f"select exponent from {FITS[case.quantity]}('each_order', "
                f"'{estimator}', {case.smallest}, {case.largest})"
            )["exponent"][0]
            for estimator in ("thesis", "unbinned")
        )
    return float(thesis), float(unbinned)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="smaller graphs")
    parser.add_argument("--families", nargs="+", choices=sorted({case.family for case in CASES}))
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--threads", type=int)
    arguments = parser.parse_args()
    print("| Model | Nodes | Of | Pieces | Thesis | Mean | Seeds | Unbinned | Within | Met |")
    print("|---|---:|---|---|---:|---:|---|---:|---:|---|")
    missed = 0
    for case in CASES:
        nodes = case.nodes[arguments.quick]
        if nodes == 0 or case.family not in (arguments.families or [case.family]):
            continue
        runs = [exponents(case, nodes, seed, arguments.threads) for seed in range(arguments.seeds)]
        mean, unbinned = map(statistics.fmean, zip(*runs, strict=True))
        met = abs(mean - case.published) <= case.tolerance
        missed += not met
        cells = [
            " ".join([case.family, *case.parameters.values()]),
            f"{nodes:,}" if nodes else "by levels",
            case.quantity,
            f"{case.smallest:,} to {min(case.largest, nodes or case.largest):,}",
            f"{case.published:.3f}",
            f"{mean:.3f}",
            " ".join(f"{thesis:.3f}" for thesis, _ in runs),
            f"{unbinned:.3f}",
            f"{case.tolerance}",
            "yes" if met else "NO",
        ]
        print("|", " | ".join(cells), "|", flush=True)
    sys.exit(missed > 0 and not arguments.quick)


if __name__ == "__main__":
    main()
