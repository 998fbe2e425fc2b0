"""Extracting graphs: first by box and polygon, then the largest component, then chains."""

import hashlib
import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ...algorithms.arrays import Ints
from ...algorithms.errors import InputError
from ..files import StrPath
from ..formats.companions import shapefile_parts
from ..formats.compression import read_bytes
from ..network import Network
from ..reporting import log
from ..storage.graphs import save_network
from ..storage.records import GraphRecord
from ..storage.store import Store
from .extract_networks import contracted, induced, largest_component


@dataclass(frozen=True)
class ExtractOptions:
    """`Database.extract` describes each field."""

    largest_component: bool = False
    contract_chains: bool = False
    bbox: Sequence[float] | str | None = None
    polygon: StrPath | None = None
    layer: str | None = None
    name_column: str | None = None
    merge_polygons: bool = False

    def __post_init__(self) -> None:
        if self.bbox is not None:
            object.__setattr__(self, "bbox", _four_numbers(self.bbox))
        if self.polygon is None and (self.layer or self.name_column or self.merge_polygons):
            raise InputError("--layer, --name-column and --merge-polygons go with --polygon.")
        if self.name_column and self.merge_polygons:
            raise InputError("Pass --name-column or --merge-polygons, not both.")
        if not (self.largest_component or self.contract_chains or self.bbox or self.polygon):
            raise InputError(
                "Say what to extract: --largest-component, --contract-chains, --bbox or --polygon."
            )

    def parameters(self) -> dict[str, Any]:
        """The options that were given, as JSON values, with the hash of the polygons' file."""
        given = {name: value for name, value in asdict(self).items() if value}
        if self.polygon is not None:
            path, digest = Path(self.polygon), hashlib.sha256()
            for file in (path, *shapefile_parts(path)):
                digest.update(read_bytes(file))
            given |= {"polygon": str(path.absolute()), "polygon_hash": digest.hexdigest()}
        return given


class Part(NamedTuple):
    """An extracted network, with its polygon's name. It is `one_of_many` if the file has more."""

    network: Network
    label: str | None = None
    one_of_many: bool = False


def extract_parts(
    network: Network, options: ExtractOptions, *, region: str | None = None
) -> Iterator[Part]:
    """One part, or one for each named polygon that holds a node.

    With `region`, only the part of the polygons of that name, and none if they hold no node.
    """
    selections, one_of_many = _select(network, options, region)
    filled = {label: nodes for label, nodes in selections.items() if len(nodes)}
    if not filled and region is None:
        raise _nothing_inside(network)
    if filled and (empty := [str(label) for label in selections if label not in filled]):
        names = ", ".join(empty[:5]) + (f" and {len(empty) - 5:,} more" if empty[5:] else "")
        log.info("No node lies in %s.", names)
    for label, nodes in filled.items():
        yield Part(_reduce(network, nodes, options), label, one_of_many)


def save_parts(
    store: Store,
    parent: GraphRecord,
    parts: Iterable[Part],
    options: ExtractOptions,
    *,
    name: str,
    country: str | None = None,
    replace: bool = False,
) -> list[GraphRecord]:
    """Store all parts or none."""
    parameters = options.parameters()
    with store.transaction():
        return [
            save_network(
                store,
                part.network,
                name=f"{name}-{part.label}" if part.one_of_many else name,
                origin="extract",
                country=country or part.label or parent.country,
                source=parent.source,
                parent=parent,
                parameters=parameters | ({"region": part.label} if part.label else {}),
                replace=replace,
            )
            for part in parts
        ]


def _select(
    network: Network, options: ExtractOptions, only: str | None
) -> tuple[dict[str | None, Ints], bool]:
    """The nodes under each label, and whether the file of polygons has several."""
    if options.bbox is None and options.polygon is None:
        return {None: np.arange(network.node_count)}, False
    from ...algorithms.geometry.regions import Box, PositionIndex, in_box
    from .extract_polygons import read_regions

    x, y, geographic = network.x, network.y, network.geographic
    if x is None or y is None:
        raise InputError("A box or a polygon needs positions. Ingest the graph with --coordinates.")
    boxed = np.ones(network.node_count, np.bool_)
    if options.bbox is not None:
        box = Box(*_four_numbers(options.bbox))
        _check_box(*box, geographic=geographic)
        boxed = in_box(x, y, box, geographic=geographic)
    if options.polygon is None:
        return {None: np.flatnonzero(boxed)}, False
    regions = read_regions(
        Path(options.polygon),
        network,
        layer=options.layer,
        name_column=options.name_column,
        merge=options.merge_polygons,
    )
    index = PositionIndex(x, y, geographic=geographic)
    inside = {
        label: index.in_polygons(regions[label]) for label in regions if only in (None, label)
    }
    return {label: nodes[boxed[nodes]] for label, nodes in inside.items()}, len(regions) > 1


def _reduce(network: Network, nodes: Ints, options: ExtractOptions) -> Network:
    part = induced(network, nodes)
    notes = {"nodes outside the region": network.node_count - part.node_count}
    if options.largest_component:
        component = largest_component(part)
        notes["nodes outside the largest component"] = part.node_count - len(component)
        part = induced(part, component)
    if options.contract_chains:
        before, part = part.node_count, contracted(part)
        notes["chain nodes contracted"] = before - part.node_count
    part.notes = {what: count for what, count in notes.items() if count}
    return part


def _four_numbers(bbox: Any) -> tuple[float, ...]:
    try:
        words = bbox.replace(",", " ").split() if isinstance(bbox, str) else bbox
        numbers = tuple(map(float, words))
    except (TypeError, ValueError):
        numbers = ()
    if len(numbers) != 4 or not all(map(math.isfinite, numbers)):
        raise InputError(f"A box is four numbers, WEST,SOUTH,EAST,NORTH, not {bbox!r}.")
    return numbers


def _check_box(west: float, south: float, east: float, north: float, *, geographic: bool) -> None:
    if south > north or (west > east and not geographic):
        raise InputError("The box is turned over. Give it as WEST,SOUTH,EAST,NORTH.")
    if geographic and (max(abs(south), abs(north)) > 90 or max(abs(west), abs(east)) > 360):
        raise InputError("The graph is in degrees, and the box is not. Give WEST,SOUTH,EAST,NORTH.")
    if west > east:
        log.info("The box runs east from %g across the antimeridian to %g.", west, east)


def _nothing_inside(network: Network) -> InputError:
    x, y = network.x, network.y
    if x is None or y is None or network.node_count == 0:
        return InputError("The graph has no nodes, so there is nothing to extract.")
    extent = ",".join(f"{value:.9g}" for value in (x.min(), y.min(), x.max(), y.max()))
    return InputError(
        f"No node lies in the region. The graph spans {extent} (west, south, east, north); "
        "give the region in the same coordinates."
    )
