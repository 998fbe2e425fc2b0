import numpy as np
import pytest
from scipy.sparse import coo_array, csgraph

from roadsep.algorithms import connectivity


@pytest.mark.parametrize("compiled", [False, True])
@pytest.mark.parametrize("kind", ["weak", "strong"])
def test_components_are_scipys(monkeypatch, kind, compiled):
    if compiled:
        monkeypatch.setattr(connectivity, "MOST_INTERPRETED", 0)
    else:
        monkeypatch.delattr(connectivity, "_compiled")
    rng = np.random.default_rng(0)
    for _ in range(200):
        count = int(rng.integers(1, 60))
        tail, head = rng.integers(count, size=(2, rng.integers(3 * count)))
        matrix = coo_array((np.ones(len(tail)), (tail, head)), shape=(count, count))
        number, expected = csgraph.connected_components(matrix, connection=kind)
        label = getattr(connectivity, f"{kind}_labels")(count, tail, head)
        assert np.array_equal(label[:, None] == label, expected[:, None] == expected)
        assert connectivity.count_and_largest(label) == (number, np.bincount(expected).max())
