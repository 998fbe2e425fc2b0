"""A synthetic graph as a network, computed without a database and then stored."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ...algorithms.generators import families
from ..network import Network
from ..storage.graphs import save_network
from ..storage.records import GraphRecord
from ..storage.store import Store


@dataclass(frozen=True)
class Model:
    """All that determines a generated graph."""

    family: str
    nodes: int
    seed: int
    parameters: dict[str, Any]

    @classmethod
    def checked(cls, family: str, nodes: int, seed: int, parameters: dict[str, Any]) -> "Model":
        return cls(
            families.family_name(family),
            families.NODES.checked("nodes", nodes),
            families.SEED.checked("seed", seed),
            families.checked_parameters(family, parameters),
        )


def generate_network(model: Model) -> Network:
    """Edges get the metric `length`: Euclidean in a drawing, and 1 without one."""
    count, u, v, x, y, rotation = families.generate(
        model.family, model.nodes, model.seed, **model.parameters
    )
    if x is None or y is None:
        length = np.ones(len(u))
    else:
        length = np.sqrt((x[u] - x[v]) ** 2 + (y[u] - y[v]) ** 2)
    return Network.from_edges(count, u, v, weights={"length": length}, x=x, y=y, rotation=rotation)


def save_generated(
    store: Store,
    network: Network,
    model: Model,
    *,
    name: str,
    country: str | None = None,
    replace: bool = False,
) -> GraphRecord:
    return save_network(
        store,
        network,
        name=name,
        origin="generate",
        country=country,
        source=model.family,
        parameters={"nodes": model.nodes, **model.parameters},
        seed=model.seed,
        replace=replace,
    )
