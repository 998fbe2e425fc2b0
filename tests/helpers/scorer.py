"""Scores a contraction order by contracting the nodes, with none of roadsep's code.

    python tests/helpers/scorer.py FOLDER ORDER

FOLDER holds RoutingKit's `first_out` and `head`, and ORDER is an order in RoutingKit's form.
"""

import json
import sys
from pathlib import Path

import numpy as np


def read_edges(folder):
    """The node count, tails and heads of RoutingKit vectors."""
    degrees = np.diff(np.fromfile(Path(folder) / "first_out", "<u4"))
    tail = np.repeat(np.arange(len(degrees)), degrees)
    return len(degrees), tail, np.fromfile(Path(folder) / "head", "<u4")


def score(node_count, tail, head, order):
    """The six figures of `order_quality`, rounded as it rounds them."""
    if sorted(np.asarray(order).tolist()) != list(range(node_count)):
        raise ValueError("An order holds each node once.")
    rank = np.argsort(order)
    above = [set() for _ in range(node_count)]
    for u, v in zip(rank[tail].tolist(), rank[head].tolist(), strict=True):
        if u != v:
            above[min(u, v)].add(max(u, v))

    # Contraction joins a node's upper neighbours. The lowest of them goes next, and passes the
    # others on, so only that one needs to learn of them.
    parents, degrees = [], []
    for node in range(node_count):
        neighbours, above[node] = above[node], None
        degrees.append(len(neighbours))
        parents.append(parent := min(neighbours, default=node_count))
        if neighbours:
            above[parent] |= neighbours - {parent}

    # A search space is the path to the root. The extra entry stands above every root.
    nodes, arcs = [0] * (node_count + 1), [0] * (node_count + 1)
    for node in reversed(range(node_count)):
        nodes[node] = nodes[parents[node]] + 1
        arcs[node] = arcs[parents[node]] + degrees[node]
    return {
        "cch_arcs": sum(degrees),
        "triangles": sum(degree * (degree - 1) // 2 for degree in degrees),
        "treewidth_bound": max(degrees),
        "height": max(nodes),
        "avg_search_nodes": round(sum(nodes) / node_count, 2),
        "avg_search_arcs": round(sum(arcs) / node_count, 1),
    }


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    print(json.dumps(score(*read_edges(sys.argv[1]), np.fromfile(sys.argv[2], "<u4"))))
