"""Storing synthetic graphs."""

from typing import Any

from ...algorithms.generators.families import checked_parameters, family_name
from ..graphs.generate import Generate, GenerateOptions
from ..options import takes
from ..storage.records import GraphRecord
from .base import Methods


class GenerateMethods(Methods):
    @takes(GenerateOptions)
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
            name: The name to store it under. Default: FAMILY-NODES.
            parameters: The family's own, which `roadsep generate --help` lists.
        """
        family, options = family_name(family), GenerateOptions.among(locals())
        parameters = checked_parameters(family, parameters)
        name = f"{family}-{options.nodes}" if name is None else name
        with self._store.stage(f"Generating {name}"):
            return Generate(family, options, parameters, name, country, replace).run(self._store)
