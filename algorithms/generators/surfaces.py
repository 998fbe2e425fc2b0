"""The families that come with an embedding and no drawing (Holzer et al., 2009; Zhu)."""

import math

import numpy as np
from numpy.random import Generator

from ..arrays import Ints
from ..jit import kernel
from .synthetic import Synthetic


def globe(nodes: int, rng: Generator) -> Synthetic:
    """As many meridians as circles of latitude, and two poles."""
    side = max(3, round(math.sqrt(max(0, nodes - 2))))
    rings = _rings(side, side)
    caps = _cap(rings[0], rings.size), _cap(rings[-1, ::-1], rings.size + 1)
    return from_faces(rings.size + 2, _quadrangles(rings), *caps)


def triangle_sphere(nodes: int, rng: Generator) -> Synthetic:
    """An icosahedron whose triangles are split in four, again and again."""
    rings = _rings(2, 5)
    faces = np.concatenate([_band(rings), _cap(rings[0], 10), _cap(rings[1, ::-1], 11)])
    count = 12
    while _nearer(4 * count - 6, count, nodes):
        following = np.roll(faces, -1, axis=1)
        keys = np.minimum(faces, following).astype(np.int64) * count + np.maximum(faces, following)
        edges, edge = np.unique(keys.ravel(), return_inverse=True)
        middle = (count + edge).astype(np.int32).reshape(-1, 3)
        tips = np.stack([faces, middle, np.roll(middle, 1, axis=1)], axis=2)
        faces = np.concatenate([tips.reshape(-1, 3), middle])
        count += len(edges)
    return from_faces(count, faces)


def cube_sphere(nodes: int, rng: Generator) -> Synthetic:
    """A cube whose faces each get a new node that is joined to their corners, again and again."""
    rings = _rings(2, 4)
    faces = np.concatenate([_quadrangles(rings), rings[:1, ::-1], rings[1:]])
    count = 8
    while _nearer(count + len(faces), count, nodes):
        center = np.repeat(np.arange(count, count + len(faces), dtype=np.int32), faces.shape[1])
        count += len(faces)
        faces = np.column_stack([faces.ravel(), np.roll(faces, -1, axis=1).ravel(), center])
    return from_faces(count, faces)


def cylinder(nodes: int, rng: Generator) -> Synthetic:
    """Nested triangles, each joined to the next by six edges."""
    rings = _rings(max(1, round(nodes / 3)), 3)
    return from_faces(rings.size, _band(rings), rings[:1, ::-1], rings[-1:])


def big_diameter(nodes: int, rng: Generator) -> Synthetic:
    """A cylinder of d triangles and a tip, which has 3d + 1 nodes and diameter d."""
    rings = _rings(max(1, round((nodes - 1) / 3)), 3)
    return from_faces(rings.size + 1, _band(rings), _cap(rings[0], rings.size), rings[-1:])


def stacked(nodes: int, rng: Generator) -> Synthetic:
    """A triangle, in which each new node splits a face that is chosen uniformly."""
    nodes = max(3, nodes)
    faces = np.empty((2 * nodes - 4, 3), np.int32)
    faces[:2] = [0, 1, 2], [2, 1, 0]
    _stack(rng.integers(2 * np.arange(3, nodes) - 4), faces)
    return from_faces(nodes, faces)


def random_tree(nodes: int, rng: Generator) -> Synthetic:
    """The shape of a uniformly random labelled tree, by Aldous's (1990) construction."""
    child = np.arange(1, nodes, dtype=np.int32)
    parent = np.minimum(rng.integers(nodes, size=nodes - 1, dtype=np.int32), child - 1)
    tree = Synthetic(nodes, parent, child)
    return tree._replace(rotation=tree.graph().head)


@kernel
def _stack(chosen: Ints, faces: Ints) -> None:
    for step in range(len(chosen)):
        face, node, free = chosen[step], step + 3, 2 * step + 2
        a, b, c = faces[face, 0], faces[face, 1], faces[face, 2]
        faces[face, 2] = node
        faces[free, 0], faces[free, 1], faces[free, 2] = b, c, node
        faces[free + 1, 0], faces[free + 1, 1], faces[free + 1, 2] = c, a, node


def _nearer(larger: int, smaller: int, wanted: int) -> bool:
    return larger - wanted < wanted - smaller


def _rings(count: int, length: int) -> Ints:
    return np.arange(count * length, dtype=np.int32).reshape(count, length)


def _quadrangles(rings: Ints) -> Ints:
    """The faces between each ring and the next."""
    turned = np.roll(rings, -1, axis=1)
    return np.stack([rings[:-1], turned[:-1], turned[1:], rings[1:]], axis=2).reshape(-1, 4)


def _band(rings: Ints) -> Ints:
    return _quadrangles(rings)[:, [0, 1, 2, 0, 2, 3]].reshape(-1, 3)


def _cap(ring: Ints, tip: int) -> Ints:
    """The triangles that close the first ring, or the last one reversed."""
    return np.column_stack([np.roll(ring, -1), ring, np.full_like(ring, tip)])


def from_faces(node_count: int, *groups: Ints) -> Synthetic:
    """Each group has one face in each row, counter-clockwise. Together they cover a sphere."""
    tail, head, before = (
        np.concatenate([np.roll(faces, shift, axis=1).ravel() for faces in groups], dtype=np.int32)
        for shift in (0, -1, 1)
    )
    first_out = np.zeros(node_count + 1, np.int32)
    np.cumsum(np.bincount(tail, minlength=node_count), out=first_out[1:])
    rotation = np.empty_like(head)
    following = np.empty(node_count, np.int32)
    _chain_corners(
        tail, head, before, first_out, first_out.copy(), np.empty_like(head), following, rotation
    )
    once = tail < head
    return Synthetic(node_count, tail[once], head[once], rotation=rotation)


@kernel
def _chain_corners(
    tail: Ints,
    head: Ints,
    before: Ints,
    first_out: Ints,
    free: Ints,
    corners: Ints,
    following: Ints,
    rotation: Ints,
) -> None:
    """Around a face's corner `tail`, the corner before it follows the corner `head` after it."""
    for corner in range(len(tail)):
        corners[free[tail[corner]]] = corner
        free[tail[corner]] += 1
    for node in range(len(first_out) - 1):
        for arc in range(first_out[node], first_out[node + 1]):
            following[head[corners[arc]]] = before[corners[arc]]
        neighbor = head[corners[first_out[node]]]
        for arc in range(first_out[node], first_out[node + 1]):
            rotation[arc] = neighbor
            neighbor = following[neighbor]
