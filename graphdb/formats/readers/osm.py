"""OpenStreetMap files, as PBF or XML."""

import tempfile
from collections import Counter
from pathlib import Path

import numpy as np

from ....algorithms.arrays import Flags, Floats, Ints
from ....algorithms.errors import InputError
from ...files import scratch_folder
from ...network import Network
from ...reporting import log
from ..options import ReadOptions
from .osm_scan import SCALE, UNKNOWN, Scan, Ways
from .osm_tags import Road, classify
from .segments import (
    FORWARD,
    Segments,
    chosen_metrics,
    plain_length,
    segment_lengths,
    segment_network,
)

ATTRIBUTION = "© OpenStreetMap contributors, ODbL 1.0 (openstreetmap.org/copyright)"

_MISSING = "nodes named by ways but missing from the file"
_BLOCK = 1 << 20


def read(path: Path, options: ReadOptions) -> Network:
    """The roads of a profile. Nodes are in the order of their OSM ids."""
    if options.geographic is False:
        raise InputError.at(path, "OSM positions are longitude and latitude, never planar.")
    notes: Counter[str] = Counter()
    with scratch_folder(Path(tempfile.gettempdir())) as folder:
        scan = Scan(path, folder, options.encoding)
        ways = scan.ways()
        roads = [classify(tags, options.profile) for tags in ways.tag_sets]
        chosen = _choose_ways(ways, roads, notes)
        if not chosen.any():
            raise _no_roads(path, ways, options.profile)
        ids, node = _number_nodes(ways.refs[np.repeat(chosen, ways.size)])
        size, tag_set = ways.size[chosen], ways.tag_set[chosen]
        del ways
        x, y = scan.positions(ids)

    u, v, road = _segments(node, size, tag_set, x != UNKNOWN, notes)
    del node
    if len(u) == 0:
        problem = "no road has two nodes in the file. Export the ways together with their nodes."
        raise InputError.at(path, problem)
    if notes[_MISSING]:
        count = f"{notes[_MISSING]:,}"
        log.warning("%s: ways name %s nodes that it lacks, and are split there.", path.name, count)

    used = np.zeros(len(ids), np.bool_)
    used[u] = used[v] = True
    number = np.cumsum(used, dtype=np.int32) - 1
    u, v, ids, x, y = number[u], number[v], ids[used], x[used] / SCALE, y[used] / SCALE
    direction = np.array([each.direction for each in roads], np.int8)[road]

    def travel_time(length: Floats, way: int) -> Floats:
        speeds = [each.forward_speed if way == FORWARD else each.backward_speed for each in roads]
        return length * (3.6 / np.array(speeds))[road]

    segments = Segments(u, v, None if options.directed is False else direction, x, y, ids)
    return segment_network(
        segments,
        segment_lengths(segments, geographic=True),
        chosen_metrics(path, {"length": plain_length, "travel_time": travel_time}, options),
        options,
        units={"length": "m", "travel_time": "s"},
        notes=notes,
        geographic=True,
        coordinate_scale=float(SCALE),
        crs="EPSG:4326",
        attribution=ATTRIBUTION,
    )


def _choose_ways(ways: Ways, roads: list[Road], notes: Counter[str]) -> Flags:
    """Which ways are roads. Of a way that the file repeats, the last copy counts."""
    chosen = np.zeros(len(ways.id), np.bool_)
    chosen[len(chosen) - 1 - np.unique(ways.id[::-1], return_index=True)[1]] = True
    notes["ways dropped: repeated in the file"] = int(np.sum(~chosen))
    notes["ways dropped: marked as deleted"] = int(np.sum(chosen & ways.deleted))
    chosen &= ~ways.deleted
    counts = np.bincount(ways.tag_set[chosen], minlength=len(roads))
    for road, count in zip(roads, counts.tolist(), strict=True):
        notes.update(dict.fromkeys(road.remarks, count))
    chosen &= np.array([road.direction > 0 for road in roads], np.bool_)[ways.tag_set]
    notes["ways dropped: fewer than two nodes"] = int(np.sum(chosen & (ways.size < 2)))
    return chosen & (ways.size >= 2)


def _number_nodes(refs: Ints) -> tuple[Ints, Ints]:
    """The distinct ids in order, and each reference's place among them."""
    ids = np.sort(refs)
    ids = ids[np.concatenate([[True], ids[1:] != ids[:-1]])]
    node = np.empty(len(refs), np.int32)
    for start in range(0, len(refs), _BLOCK):
        node[start : start + _BLOCK] = np.searchsorted(ids, refs[start : start + _BLOCK])
    return ids, node


def _segments(
    node: Ints, size: Ints, tag_set: Ints, present: Flags, notes: Counter[str]
) -> tuple[Ints, Ints, Ints]:
    """The two ends and the tag set of each step along a way between nodes that the file has."""
    u, v = node[:-1], node[1:]
    step = np.ones(len(u), np.bool_)
    step[np.cumsum(size[:-1]) - 1] = False
    notes["nodes merged: repeated in a row within a way"] = int(np.sum(step & (u == v)))
    step &= u != v
    whole = present[u] & present[v]
    notes[_MISSING] = int(np.sum(~present))
    notes["segments dropped: an end is missing from the file"] = int(np.sum(step & ~whole))
    step &= whole
    return u[step], v[step], np.repeat(tag_set, size)[:-1][step]


def _no_roads(path: Path, ways: Ways, profile: str) -> InputError:
    if len(ways.id) and profile == "car":
        problem = f"none of its {len(ways.id):,} highway ways is a road for cars."
        return InputError.at(path, f'{problem} Pass `profile="all"` to read them all.')
    problem = "it has no way with a highway tag and two nodes."
    return InputError.at(path, f"{problem} Check that it is complete and covers roads.")
