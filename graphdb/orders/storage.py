# ruff: noqa: ANN001, ANN201
"""SHIM"""

from .operations import Order, load_order  # noqa: F401


def save_order(store, graph, ordered, options, *, name):
    return Order(graph, options, name).save(store, ordered)
