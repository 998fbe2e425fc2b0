"""Storing synthetic graphs."""

from typing import Any

from ..graphs.generate import Model, generate_network, save_generated
from ..storage.graphs import check_free
from ..storage.records import GraphRecord
from .base import Methods


class GenerateMethods(Methods):
    def generate(
        self,
        family: str,
        *,
        nodes: int,
        name: str | None = None,
        seed: int = 0,
        country: str | None = None,
        replace: bool = False,
        **parameters: Any,
    ) -> GraphRecord:
        """Generate a synthetic graph and store it. The same arguments give the same graph.

        Args:
            family: A model of road networks (Born, 2025) such as "barrier-noise", or a planar
                family of Holzer et al. (2009) or Zhu. "c-" before it gives two joined copies.
            nodes: The number of nodes. A regular family takes the nearest that its shape allows.
            name: The name to store it under. Default: FAMILY-NODES.
            parameters: The family's own, which `roadsep generate --help` lists.
        """
        model = Model.checked(family, nodes, seed, parameters)
        name = f"{model.family}-{model.nodes}" if name is None else name
        check_free(self._store, name, replace=replace)
        with self._store.stage(f"Generating {name}"):
            network = generate_network(model)
            return save_generated(
                self._store, network, model, name=name, country=country, replace=replace
            )
