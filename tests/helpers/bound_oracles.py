"""Smallest balanced separators by trying every set, and the pieces of a stored order."""

import itertools

import networkx as nx


def is_balanced(shape, separator, balance):
    """Whether the components that remain make two sides within the balance."""
    rest = set(shape) - set(separator)
    sizes = [len(part) for part in nx.connected_components(shape.subgraph(rest))]
    sums = {0}
    for size in sizes:
        sums |= {other + size for other in sums}
    return any(max(side, sum(sizes) - side) / len(shape) <= balance for side in sums)


def optimum(shape, balance):
    return next(
        size
        for size in range(len(shape) + 1)
        if any(is_balanced(shape, nodes, balance) for nodes in itertools.combinations(shape, size))
    )


def stored_pieces(db, order):
    """Each piece as a networkx graph, by its separator_id."""
    edges = db.sql("select u, v from edges where graph_id = ?", [order.graph_id])
    members = db.sql("from separator_nodes where order_id = ?", [order.order_id])
    parents = db.sql("from separators where order_id = ? order by 2 desc", [order.order_id])
    nodes = {piece: set(group.node) for piece, group in members.groupby("separator_id")}
    for row in parents.dropna(subset="parent_id").itertuples():
        nodes[row.parent_id] |= nodes[row.separator_id]
    whole = nx.Graph(edges.to_numpy().tolist())
    whole.add_nodes_from(members.node)
    return {piece: nx.Graph(whole.subgraph(members)) for piece, members in nodes.items()}
