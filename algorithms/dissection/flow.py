"""A maximum flow with unit node capacities between two growing sets of terminals.

Each node stands for an in-node and an out-node, joined by an arc of capacity one; the split graph
is never built. The nodes of which a side reaches only the in-node form that side's minimum cut.
Side 0 is the source side and side 1 the target side. Each sees the flow as coming from itself, so
one code serves both. The words are FlowCutter's (Hamann and Strasser, 2018).
"""

from typing import NamedTuple

import numpy as np

from ..arrays import Ints
from ..jit import leaf
from .pieces import PieceGraph
from .primitives import Records, int64, record_type

# A node's flags. The first three are side 0's; shifted left by one, they are side 1's.
# For each side, TERMINAL implies OUT_REACHED, which implies IN_REACHED.
IN_REACHED, OUT_REACHED, TERMINAL = 1, 4, 16
SATURATED = 64  # a unit of flow passes through the node
VISITED = 128  # set only while `_augment` runs

_SHORT_LIST = 24  # a node with more neighbours counts as a hub
_RICH_PASS = 3  # after so many paths in one pass, more are likely, and no search need confirm it

SIDE = record_type(
    padded=True,
    terminal_count=np.int64,  # the terminals are the first so many of `Flow.reached`
    terminal_weight=np.float64,
    terminal_boundary=np.float64,
    reached_count=np.int64,  # these three include the terminals
    reached_weight=np.float64,
    reached_boundary=np.float64,
    cut_size=np.int64,
    front_size=np.int64,
    bulk_pierced=np.int64,  # how far bulk piercing has come from this side's end of the ordering
)


class Flow(NamedTuple):
    """A flow, and what its sides reach. The arrays from `sides` to `front` have a row per side."""

    flags: Ints
    sides: Records
    """The lengths of the lists below, and sums over their nodes: see `SIDE`."""
    link: Ints
    """For a saturated node, the next node toward the side on its flow path."""
    label: Ints
    """Small for nodes close to the side. It guides the search for paths, and may be stale."""
    reached: Ints
    """The nodes whose out-node the side reaches, terminals first."""
    cut: Ints
    """The nodes of which it reaches the in-node alone."""
    front: Ints
    """The terminals that may have a neighbour which is none. Searches start from these."""
    path: Ints
    """Scratch: the out-nodes on the path that `_augment` follows."""
    via: Ints
    """Scratch: the in-node that follows each node of `path`."""


@leaf
def add_terminal(piece: PieceGraph, flow: Flow, side: int, v: int) -> bool:
    """Add a terminal to a side that reaches no out-node beyond its terminals.

    False if the node is a terminal or touches one of the other side, so that no cut could exist.
    """
    flags, own = flow.flags, flow.sides[side]
    if flags[v] & (TERMINAL | TERMINAL << 1):
        return False
    for arc in range(piece.first_out[v], piece.first_out[v + 1]):
        if flags[piece.head[arc]] & (TERMINAL << (1 - side)):
            return False
    flags[v] |= (TERMINAL | OUT_REACHED | IN_REACHED) << side
    if flags[v] & SATURATED:
        # Its flow path starts here from now on, which frees the nodes before it.
        u = flow.link[side, v]
        while not flags[u] & (TERMINAL << side):
            flags[u] &= 255 - SATURATED  # `~SATURATED` is negative, and so no uint8
            u = flow.link[side, u]
    flow.reached[side, own.reached_count] = flow.front[side, own.front_size] = v
    own.front_size += 1
    own.terminal_count += 1
    own.terminal_weight += piece.weight[v]
    own.terminal_boundary += piece.boundary_share[v]
    own.reached_count += 1
    own.reached_weight += piece.weight[v]
    own.reached_boundary += piece.boundary_share[v]
    return True


@leaf
def assimilate(flow: Flow, side: int) -> None:
    """Make terminals of all that the side reaches. The flow and the cuts stay as they are."""
    own = flow.sides[side]
    for i in range(own.terminal_count, own.reached_count):
        v = flow.reached[side, i]
        flow.flags[v] |= TERMINAL << side
        flow.front[side, own.front_size] = v
        own.front_size += 1
    own.terminal_count = own.reached_count
    own.terminal_weight, own.terminal_boundary = own.reached_weight, own.reached_boundary


@leaf
def maximize(piece: PieceGraph, flow: Flow, side: int, most: int) -> int:
    """After new terminals on one side: restore a maximum flow and what both sides reach.

    Returns by how much the flow grew. `most` is a guess at that, and need not hold.
    """
    gain = 0
    _reset_reached(piece, flow, side)
    while True:
        paths = _augment(piece, flow, side, most)
        gain += paths
        if _RICH_PASS <= paths < most:
            continue
        if grow_reached(piece, flow, side, int64(0)):
            break
        _reset_reached(piece, flow, side)
        most = len(flow.flags)
    _reset_reached(piece, flow, 1 - side)
    grow_reached(piece, flow, 1 - side, int64(0))
    return gain


@leaf
def _reset_reached(piece: PieceGraph, flow: Flow, side: int) -> None:
    """Forget all that the side has reached beyond its terminals."""
    flags, own, front = flow.flags, flow.sides[side], flow.front[side]
    first_out, head = piece.first_out, piece.head
    terminal, keep = TERMINAL << side, 255 - ((OUT_REACHED | IN_REACHED) << side)
    for v in flow.reached[side, own.terminal_count : own.reached_count]:
        flags[v] &= keep
    for v in flow.cut[side, : own.cut_size]:
        if not flags[v] & terminal:  # it may have been pierced since
            flags[v] &= keep
    own.reached_count, own.cut_size = own.terminal_count, 0
    own.reached_weight, own.reached_boundary = own.terminal_weight, own.terminal_boundary
    # A terminal leaves the front once all its neighbours have the terminal bit in common.
    kept = 0
    for i in range(own.front_size):
        v, common = front[i], terminal
        for arc in range(first_out[v], first_out[v + 1]):
            common &= int(flags[head[arc]])
        front[kept] = v
        kept += common == 0
    own.front_size = kept


@leaf
def grow_reached(piece: PieceGraph, flow: Flow, side: int, first_root: int) -> bool:
    """Search the residual graph breadth-first from the front, from its entry `first_root` on.

    False if that meets the other side, so that the flow is not maximal.
    """
    flags, own, first_out, head = flow.flags, flow.sides[side], piece.first_out, piece.head
    link, queue, cut = flow.link[side], flow.reached[side], flow.cut[side]
    front, label = flow.front[side], flow.label[side]
    in_reached, out_reached, goal = IN_REACHED << side, OUT_REACHED << side, TERMINAL << (1 - side)
    first = scanned = queued = own.reached_count
    cut_size, root, roots = own.cut_size, first_root, own.front_size
    met = False
    while not met and (root < roots or scanned < queued):
        if root < roots:
            v = front[root]
            root += 1
        else:
            v = queue[scanned]
            scanned += 1
            # Residual arcs lead against the flow: back through `v`, and on to the node before it.
            if flags[v] & SATURATED and not flags[link[v]] & out_reached:
                flags[link[v]] |= in_reached | out_reached
                queue[queued] = link[v]
                queued += 1
        for arc in range(first_out[v], first_out[v + 1]):
            u = head[arc]
            state = flags[u]
            if not state & (SATURATED | goal):
                # Written without a branch: whether a neighbour is new cannot be predicted.
                # So the queue needs one slot more than there are nodes.
                flags[u] = state | in_reached | out_reached
                queue[queued] = u
                queued += (state & in_reached) == 0
            elif state & goal:
                met = True
            elif not state & in_reached:
                # There is no way through a saturated node, only back along its flow path.
                flags[u] = state | in_reached
                cut[cut_size] = u
                cut_size += 1
                if not flags[link[u]] & out_reached:
                    flags[link[u]] |= in_reached | out_reached
                    queue[queued] = link[u]
                    queued += 1
    more_weight = more_boundary = 0.0
    for i in range(first, queued):
        v = queue[i]
        label[v] = i
        more_weight += float(piece.weight[v])
        more_boundary += float(piece.boundary_share[v])
    own.reached_weight += more_weight
    own.reached_boundary += more_boundary
    # A node whose out-node was reached later, from behind, is not in the cut after all.
    kept = 0
    for i in range(cut_size):
        v = cut[kept] = cut[i]
        kept += (flags[v] & out_reached) == 0
    own.reached_count, own.cut_size = queued, kept
    return not met


@leaf
def _augment(piece: PieceGraph, flow: Flow, side: int, most: int) -> int:
    """Send up to `most` more units from the side's front, visiting no node twice; say how many.

    The search is depth-first toward low labels. It finds a path whenever there is one.
    """
    flags, own, first_out, head = flow.flags, flow.sides[side], piece.first_out, piece.head
    link, label, path, via = flow.link[side], flow.label[1 - side], flow.path, flow.via
    # The side has just been reset, so its lists have room: for the nodes to unmark at the end,
    # and for the arc at which each node of the path resumes its scan.
    trail, resume = flow.reached[side], flow.cut[side]
    closed, goal = VISITED | (TERMINAL << side), TERMINAL << (1 - side)
    visited, root, depth, paths = own.reached_count, own.front_size, -1, 0
    while paths < most and (root or depth >= 0):
        if depth < 0:  # the newest terminals first, since the new paths start there
            root, depth = root - 1, 0
            path[0], resume[0] = flow.front[side, root], 0
        v = path[depth]
        # A step enters the in-node `step` and goes on to the out-node `target`: -1 at the goal.
        step = target = -1
        lowest = 2**40
        if depth and flags[v] & SATURATED and not flags[link[v]] & closed:
            step, target, lowest = int(v), int(link[v]), int(label[link[v]])
        begin = int(first_out[v]) + int(resume[depth])
        for arc in range(begin, first_out[v + 1]):
            u = head[arc]
            if flags[u] & goal:
                step, target = int(u), -1
                break
            if flags[u] & (TERMINAL << side):
                continue
            w = link[u] if flags[u] & SATURATED else u
            if not flags[w] & closed and label[w] < lowest:
                step, target, lowest = int(u), int(w), int(label[w])
            if arc - begin >= _SHORT_LIST:
                # At a hub, take a good neighbour rather than look at all of them each time.
                if step >= 0:
                    break
                resume[depth] = arc - int(first_out[v])
        if step < 0:
            depth -= 1
            continue
        via[depth] = step
        if target >= 0:
            flags[target] |= VISITED
            depth += 1
            trail[visited], path[depth], resume[depth] = target, target, 0
            visited += 1
            continue
        for i in range(depth + 1):
            if via[i] == path[i]:  # the path goes back through this node, and cancels its flow
                flags[via[i]] &= 255 - SATURATED
            else:
                flags[via[i]] |= SATURATED
                link[via[i]], flow.link[1 - side, path[i]] = path[i], via[i]
        paths, depth = paths + 1, 0  # a terminal has no capacity, so the same root goes on
    for i in range(own.reached_count, visited):
        flags[trail[i]] &= 255 - VISITED
    return paths
