"""Cutting an elimination tree into windows that can be reordered independently.

The graph is held as elements: weighted cliques, each an edge or what an eliminated subtree leaves
behind. A window is a connected part of the tree whose subtree sizes lie in one band. To its nodes,
each subtree below is just one more element, and no order of them changes what they leave above.
"""

import math
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Ints
from ..jit import helper, kernel
from .primitives import counting_sort, enlarged


class Elements(NamedTuple):
    """Element `e` joins the nodes `pin[first_pin[e]:first_pin[e + 1]]`."""

    first_pin: Ints
    pin: Ints
    weight: Floats


class Windows(NamedTuple):
    """Windows, children before parents. Window `w` owns `order[first_node[w]:first_node[w + 1]]`.

    Its elements are `member[first_member[w]:first_member[w + 1]]`. Numbers past the graph's own
    elements stand for the windows below, whose pins are their boundaries, in `above`.
    """

    first_node: Ints
    order: Ints
    first_member: Ints
    member: Ints
    above: Elements


@kernel
def remaining_elements(
    first_out: Ints, head: Ints, eliminated: Ints, upward: Ints, number: Ints
) -> Elements:
    """What is left after `eliminated`. `number` renames the other nodes, and is -1 for these."""
    n = len(number)
    turn, size = np.full(n, n, np.int32), np.ones(n, np.int32)
    for i in range(len(eliminated)):
        turn[eliminated[i]] = i
    # A subtree's root has no more upward neighbours than the subtree took edges away.
    room = len(head) // 2 + 1
    first_pin, pin = np.zeros(room + 1, np.int64), np.empty(2 * room, np.int32)
    weight = np.empty(room, np.float32)
    count = pins = 0
    for i in range(len(eliminated)):
        parent = n
        for u in upward[i]:
            if u >= 0:
                parent = min(parent, turn[u])
        if parent < n:
            size[parent] += size[i]
        # Only the root of an eliminated subtree leaves an element, which covers the others'.
        elif upward[i, 0] >= 0:
            for u in upward[i]:
                if u >= 0:
                    pin[pins] = number[u]
                    pins += 1
            weight[count], first_pin[count + 1] = size[i], pins
            count += 1
    for v in range(n):
        for u in head[first_out[v] : first_out[v + 1] if number[v] >= 0 else 0]:
            if u > v and number[u] >= 0:
                pin[pins], pin[pins + 1] = number[v], number[u]
                pins += 2
                weight[count], first_pin[count + 1] = 0.0, pins
                count += 1
    return Elements(first_pin[: count + 1], pin[:pins], weight[:count])


@kernel
def find_windows(elements: Elements, order: Ints, floor: float, band: float) -> Windows:
    """Subtrees below `floor` nodes form the lowest band; each next band is `band` times larger."""
    n, element_count = len(order), len(elements.weight)
    rank = np.empty(n, np.int32)
    for i in range(n):
        rank[order[i]] = i
    owner = np.empty(element_count, np.int32)
    parent, size = _tree(elements, rank, owner)
    window, count = np.empty(n, np.int32), 0
    level = size  # each node's band, written over its size
    for i in range(n):
        level[i] = 1 + int(math.log(size[i] / floor) / math.log(band)) if size[i] >= floor else 0
    for i in range(n):
        # Windows are numbered by their top nodes, so children come before parents.
        if parent[i] < 0 or level[parent[i]] != level[i]:
            window[i] = count
            count += 1
    # The window that holds each element, then each window; a root's is `count`.
    holder = np.empty(element_count + count, np.int32)
    for i in range(n - 1, -1, -1):
        if parent[i] >= 0 and level[parent[i]] == level[i]:
            window[i] = window[parent[i]]
        else:
            holder[element_count + window[i]] = window[parent[i]] if parent[i] >= 0 else count
    for e in range(element_count):
        holder[e] = window[owner[e]]
    first_node, grouped = counting_sort(window, count)
    first_member, member = counting_sort(holder, count + 1)
    for i in range(n):
        grouped[i] = order[grouped[i]]
        rank[grouped[i]] = i
    above = _boundaries(elements, rank, first_node, first_member, member)
    return Windows(first_node, grouped, first_member, member, above)


@helper
def _tree(elements: Elements, rank: Ints, owner: Ints) -> tuple[Ints, Ints]:
    """Liu's elimination tree and its subtree sizes, by rank. `owner` gets the lowest pins."""
    first_pin, pin, _ = elements
    n = len(rank)
    pin_rank, lowest = np.empty(len(pin), np.int32), np.empty(len(pin), np.int32)
    for e in range(len(owner)):
        least = n
        for slot in range(first_pin[e], first_pin[e + 1]):
            pin_rank[slot] = rank[pin[slot]]
            least = min(least, pin_rank[slot])
        for slot in range(first_pin[e], first_pin[e + 1]):
            lowest[slot] = least
        owner[e] = least
    first, slots = counting_sort(pin_rank, n)
    parent, ancestor = np.full(n, -1, np.int32), np.full(n, -1, np.int32)
    size = np.ones(n, np.int32)
    for v in range(n):
        # A clique acts on the tree as the star from its lowest pin does.
        for slot in slots[first[v] : first[v + 1]]:
            u = lowest[slot]
            while u != v and u >= 0:
                above = ancestor[u]
                # Path compression.
                ancestor[u] = v
                if above < 0:
                    parent[u] = v
                    size[v] += size[u]
                u = above
    return parent, size


@helper
def _boundaries(
    elements: Elements, rank: Ints, first_node: Ints, first_member: Ints, member: Ints
) -> Elements:
    """The element that each window leaves: the pins of its members that lie above it."""
    count, element_count = len(first_node) - 1, len(elements.weight)
    first_pin, weight = np.zeros(count + 1, np.int64), np.empty(count, np.float32)
    pin, pins = np.empty(2 * len(rank), np.int32), 0
    seen = np.full(len(rank), -1, np.int32)
    for w in range(count):
        # Make room for the largest boundary there could be.
        if pins + len(rank) > len(pin):
            pin = enlarged(pin, len(pin))
        total = float(first_node[w + 1] - first_node[w])
        for e in member[first_member[w] : first_member[w + 1]]:
            if e < element_count:
                nodes = elements.pin[elements.first_pin[e] : elements.first_pin[e + 1]]
                total += float(elements.weight[e])
            else:
                nodes = pin[first_pin[e - element_count] : first_pin[e - element_count + 1]]
                total += float(weight[e - element_count])
            for v in nodes:
                if rank[v] >= first_node[w + 1] and seen[v] != w:
                    seen[v], pin[pins] = w, v
                    pins += 1
        first_pin[w + 1], weight[w] = pins, total
    return Elements(first_pin, pin[:pins], weight)
