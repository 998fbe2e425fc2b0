import networkx as nx
import numpy as np
import pytest
from order_oracles import SHAPES, eliminate, graph_of, peel, random_case

from roadsep.algorithms.elimination.audit_hierarchy import hierarchy_problems
from roadsep.algorithms.elimination.audit_tree import tree_problems
from roadsep.algorithms.elimination.hierarchy import separator_hierarchy
from roadsep.algorithms.elimination.tree import elimination_tree
from roadsep.algorithms.graph import Graph
from roadsep.graphdb import InputError

CASES = [random_case(seed) for seed in range(60)]
CASES += [(graph_of(shape), np.arange(len(shape))[::-1]) for shape in SHAPES.values()]


def hierarchy_of(shape, order, **options):
    return separator_hierarchy(elimination_tree(graph_of(shape), np.array(order)), **options)


def pieces_of(hierarchy):
    own = [set(np.flatnonzero(hierarchy.piece == i).tolist()) for i in range(len(hierarchy.level))]
    whole = [set(nodes) for nodes in own]
    for piece, parent in reversed(list(enumerate(hierarchy.parent))):
        if parent >= 0:
            whole[parent] |= whole[piece]
    return {
        (level, frozenset(whole[i]), frozenset(own[i]) if hierarchy.separator_size[i] else None)
        for i, level in enumerate(hierarchy.level)
    }


@pytest.mark.nojit
def test_parents_and_degrees_are_those_of_the_chordal_supergraph():
    for graph, order in CASES:
        tree = elimination_tree(graph, order)
        assert [tree.parent.tolist(), tree.up_degree.tolist()] == eliminate(graph, order)
        assert list(tree_problems(*graph.edges(), tree._asdict())) == []


@pytest.mark.nojit
@pytest.mark.parametrize("threshold", [0, 0.05, 0.2])
def test_pieces_are_those_found_by_removing_nodes_from_the_graph(threshold):
    for graph, order in CASES:
        hierarchy = separator_hierarchy(elimination_tree(graph, order), threshold)
        assert pieces_of(hierarchy) == peel(graph, order, threshold)


@pytest.mark.parametrize("balance", [None, 0.5, 2 / 3])
@pytest.mark.parametrize("threshold", [0, 0.05, 0.3])
def test_the_audit_accepts_the_hierarchy_and_any_order_keeps_a_balance_limit(threshold, balance):
    for graph, order in CASES:
        tree = elimination_tree(graph, order)
        pieces = separator_hierarchy(tree, threshold, balance)
        columns = tree._asdict(), pieces._asdict()
        assert list(hierarchy_problems(*graph.edges(), *columns, threshold, balance)) == []
        assert not np.any(pieces.balance > (balance or 1))


def test_the_audit_rejects_the_hierarchy_of_other_limits():
    differing = 0
    for graph, order in CASES:
        tree = elimination_tree(graph, order)
        right = separator_hierarchy(tree)
        for other in separator_hierarchy(tree, 0.15), separator_hierarchy(tree, balance=0.5):
            columns = tree._asdict(), other._asdict()
            rejected = any(hierarchy_problems(*graph.edges(), *columns, 0.05, None))
            assert rejected == (pieces_of(other) != pieces_of(right))
            differing += rejected
    assert differing > 30


def test_the_audit_rejects_the_tree_of_another_graph():
    differing = 0
    for graph, order in CASES:
        u, v = graph.edges()
        fewer = Graph.from_arcs(graph.node_count, u[1:], v[1:])
        trees = elimination_tree(graph, order), elimination_tree(fewer, order)
        differ = not np.array_equal(*trees)
        assert any(tree_problems(u, v, trees[1]._asdict())) == differ
        assert any(tree_problems(u[1:], v[1:], trees[0]._asdict())) == differ
        differing += differ
    assert differing > 30


def test_a_path_passes_an_insignificant_branch_which_becomes_a_piece():
    # The thesis's figure 2.3: the path 0-1-2-3 passes the twig 4, and splits into two arms.
    shape = nx.path_graph(4)
    shape.add_edge(1, 4)
    nx.add_path(shape, [3, *range(5, 55)])
    nx.add_path(shape, [3, *range(55, 100)])
    pieces = hierarchy_of(shape, range(99, -1, -1))
    assert pieces.subgraph_size.tolist() == [100, 50, 45, 1]
    assert pieces.separator_size.tolist() == [4, 0, 0, 0]
    assert pieces.balance[0] == 0.5
    assert hierarchy_of(shape, range(99, -1, -1), threshold=0.01).separator_size[0] == 2


@pytest.mark.parametrize(("threshold", "size"), [(0.07, 1), (0.0701, 0)])
def test_a_branch_of_exactly_the_threshold_is_significant(threshold, size):
    order = [*range(7), *range(99, 6, -1)]
    assert hierarchy_of(nx.path_graph(100), order, threshold=threshold).separator_size[0] == size


def test_a_star_is_split_by_its_centre_though_no_child_is_significant():
    pieces = hierarchy_of(nx.star_graph(99), range(99, -1, -1))
    assert (pieces.separator_size[0], pieces.balance[0], len(pieces.level)) == (1, 0.01, 100)


@pytest.mark.parametrize("shape", [nx.complete_graph(30), nx.path_graph(30), nx.star_graph(29)])
def test_a_tree_that_never_branches_is_one_leaf(shape):
    pieces = hierarchy_of(shape, range(30))
    assert (pieces.subgraph_size.tolist(), pieces.separator_size.tolist()) == ([30], [0])


def test_two_twigs_at_the_end_of_a_long_path_make_no_separator():
    shape = nx.complete_graph(98)
    shape.add_edges_from([(97, 98), (97, 99)])
    assert hierarchy_of(shape, range(99, -1, -1)).separator_size.tolist() == [0]


@pytest.mark.parametrize(
    "order", [[0, 1], [0, 1, 1], [0, 1, 3], [-1, 0, 1], [0.0, 1, 2], [[0, 1, 2]]]
)
def test_what_is_no_permutation_is_refused(order):
    with pytest.raises(InputError):
        elimination_tree(graph_of(nx.path_graph(3)), order)
