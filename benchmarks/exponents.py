"""Whether the exponent and its interval can be trusted. No figure here depends on the machine.

1. The share of 95% intervals that hold the mean estimate of all runs, on hierarchies with the
   planted exponent 0.4 and on generated networks under real orders. Beside it stands that of the
   textbook interval, which takes pieces as independent.
2. The same for the random-effects mean of networks whose exponents differ.
3. The exponent of square grids.

`--runs 200 --seeds 0 --sides 100` takes under two minutes, but its shares scatter by 2 points.
"""

import argparse
import sys
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import stats

from roadsep.graphdb import Database

sys.path.append(str(Path(__file__).parent.parent / "tests" / "helpers"))
from planted import simulated_fits

EXPONENT = 0.4
ESTIMATORS = ("unbinned", "binned", "thesis")
SHAPES = {
    "independent": {},
    "correlated 0.5 with the parent": {"inherited": 0.5},
    "dense and sparse districts": {"drift": 0.2},
    "exponents differ by region": {"regional": 0.05},
    "correlated 0.8 with the parent": {"inherited": 0.8},
}
LEAST_COVERAGE, MOST_IF_INDEPENDENT = 0.92, 0.99
SPREAD = 0.05
GRID_TOLERANCE = 0.05


def covered(fits: pd.DataFrame) -> float:
    truth = fits["exponent"].mean()
    intervals = fits.dropna(subset="exponent_low")
    return float(np.mean(abs(intervals["exponent"] - truth) <= margin(intervals)))


def margin(fits: pd.DataFrame) -> pd.Series:
    return fits["exponent_high"] - fits["exponent"]


def textbook_covered(fits: pd.DataFrame) -> float:
    truth = fits["exponent"].mean()
    freedom = fits["pieces"] - 2
    error = abs(fits["exponent"]) * np.sqrt((1 / fits["r2"] - 1) / freedom)
    return float(np.mean(abs(fits["exponent"] - truth) <= stats.t.ppf(0.975, freedom) * error))


def print_coverage(name: str, nodes: int, fits: list[pd.DataFrame]) -> None:
    shares = [covered(fit) for fit in fits]
    cells = [
        f"{share:.1%} ({fit['exponent'].mean():.3f} ± {fit['exponent'].std():.3f})"
        for share, fit in zip(shares, fits, strict=True)
    ]
    most = MOST_IF_INDEPENDENT if name.endswith("independent") else 1
    textbook, met = textbook_covered(fits[0]), all(LEAST_COVERAGE <= s <= most for s in shares)
    print(
        f"| {name} | {nodes:,} | {len(fits[0]):,} | {' | '.join(cells)} | {textbook:.1%} "
        f"| {'yes' if met else 'NO'} |",
        flush=True,
    )


def planted_coverage(runs: int) -> None:
    with Database(":memory:") as db:
        for name, shape in SHAPES.items():
            for nodes in (20_000, 200_000):
                fits = simulated_fits(db, runs, nodes, EXPONENT, ESTIMATORS, **shape)
                print_coverage(f"planted, {name}", nodes, fits)


def generated_coverage(family: str, nodes: int, seeds: int) -> None:
    with Database(":memory:") as db:
        for seed in range(seeds):
            db.generate(family, nodes=nodes, name=str(seed), seed=seed)
            db.order(str(seed), preset="fast")
        fits = [db.sql("from fit_scaling(estimator := ?)", [name]) for name in ESTIMATORS]
    print_coverage(f"`{family}`", nodes, fits)


def mean_coverage(runs: int) -> None:
    """Each network's fit is moved to an exponent of its own, which leaves its error as it is."""
    print(f"\n| Networks | Pools | Interval holds the mean | Mean spread (planted: {SPREAD}) |")
    print("|---:|---:|---:|---:|")
    rng = np.random.default_rng(0)
    query = (
        "with estimates as (select unnest($pool) as series, unnest($exponent) as estimate, "
        "unnest($error) as standard_error) from random_effects('estimates')"
    )
    with Database(":memory:") as db:
        parts = [simulated_fits(db, runs, n, EXPONENT, inherited=0.5)[0] for n in (10_000, 60_000)]
        fits = pd.concat(parts).dropna(subset="exponent_se")
        truth = fits["exponent"].mean()
        for networks in (3, 8, 25):
            drawn = fits.sample(runs * networks, replace=True, random_state=rng)
            columns = {
                "pool": np.arange(len(drawn)) // networks,
                "exponent": drawn["exponent"] + SPREAD * rng.normal(size=len(drawn)),
                "error": drawn["exponent_se"],
            }
            means = db.sql(query, {name: values.tolist() for name, values in columns.items()})
            share = np.mean((means["mean_low"] <= truth) & (truth <= means["mean_high"]))
            print(f"| {networks} | {runs:,} | {share:.1%} | {means['spread'].mean():.3f} |")


def grids(sides: list[int]) -> None:
    print(f"\n| Grid | Exponent | 95% interval | Verdict | Within {GRID_TOLERANCE} of 1/2 |")
    print("|---|---:|---|---|---|")
    for side in sides:
        with Database(":memory:") as db:
            db.generate("grid", nodes=side**2, name="grid")
            db.order("grid", preset="fast")
            fit = db.sql("from scaling_fit").iloc[0]
        met = "yes" if abs(fit.exponent - 0.5) <= GRID_TOLERANCE else "NO"
        print(
            f"| {side} × {side} | {fit.exponent:.3f} | {fit.exponent_low:.3f} to "
            f"{fit.exponent_high:.3f} | {fit.verdict} | {met} |",
            flush=True,
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=1000, help="planted hierarchies of each kind")
    parser.add_argument("--seeds", type=int, default=100, help="generated networks")
    parser.add_argument("--sides", type=int, nargs="*", default=[100, 300], help="try 1000 too")
    arguments = parser.parse_args()
    print(
        f"| Model | Nodes | Runs | {' | '.join(ESTIMATORS)} | textbook, unbinned "
        f"| At least {LEAST_COVERAGE:.0%}, and at most {MOST_IF_INDEPENDENT:.0%} if independent |"
        f"\n|---|{'---:|' * 6}---|"
    )
    if arguments.runs:
        planted_coverage(arguments.runs)
    if arguments.seeds:
        generated_coverage("barrier-noise", 20_000, arguments.seeds)
    if arguments.runs:
        mean_coverage(arguments.runs)
    grids(arguments.sides)


if __name__ == "__main__":
    main()
