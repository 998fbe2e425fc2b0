# ruff: noqa: ANN001, ANN201
"""SHIM"""

from .operations import Separate


def load_separation_input(store, graph, options):
    return Separate(graph, options).load(store).args[0]
