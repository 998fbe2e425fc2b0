"""Holzer et al.'s figures on a sample of roots, within what another random graph changes."""

import functools
import math

import numpy as np
import pytest

from roadsep.algorithms.generators.families import generate
from roadsep.graphdb.orders.methods import GraphInput
from roadsep.graphdb.separations.compute import compute_separations
from roadsep.graphdb.separations.options import SeparateOptions


@functools.cache
def source_of(family):
    made = generate(family, 10_000)
    return GraphInput(made.graph(), made.x, made.y)


def mean_size(family, fact="separator_size", **options):
    source = source_of(family)
    runs = compute_separations(source, SeparateOptions(roots=50, **options), threads=1)
    return np.mean([run.facts[fact] for run in runs]) / math.sqrt(source.graph.node_count)


@pytest.mark.parametrize(("family", "before", "after"), [("del", 3, 2.35), ("del-max", 3.18, 2.61)])
def test_table_2(family, before, after):
    options = {"algorithm": "lipton-tarjan", "maximize_height": 0}
    assert mean_size(family, "raw_separator_size", **options) == pytest.approx(before, rel=0.1)
    assert mean_size(family, **options) == pytest.approx(after, rel=0.1)


def test_triangulating_bfs_shortens_the_cycles_of_del():
    plain = mean_size("del", algorithm="fundamental-cycle", triangulation="plain")
    searched = mean_size("del", algorithm="fundamental-cycle")
    assert (plain, searched) == pytest.approx((0.75, 0.68), rel=0.1) and searched < 0.95 * plain


def test_only_the_optimised_cycle_finds_the_connectors_of_c_square():
    options = {"algorithm": "fundamental-cycle", "triangulation": "plain", "minimize_height": 0}
    assert mean_size("c-square", criterion="first", **options) == pytest.approx(0.7, rel=0.1)
    assert mean_size("c-square", **options) <= 0.2
