# ruff: noqa: ANN001, ANN201
"""SHIM"""

from .operations import load_sides, save_separations  # noqa: F401


def find_batch(store, graph, parameters):
    from ..storage.store import to_json

    return store.value(
        "select min(separation_id) from separations where graph_id = ? and parameters::varchar = ? "
        "group by batch order by batch desc limit 1",
        [graph.graph_id, to_json(parameters)],
    )
