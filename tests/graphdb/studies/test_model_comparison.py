import numpy as np
import pytest

from support import grid_network, store


def test_models_pool_their_seeds_beside_each_and_all_real_networks(db):
    for seed in (1, 2):
        db.generate("thinned-grid", nodes=3600, seed=seed, name=f"thin{seed}")
    db.generate("thinned-grid", nodes=400, degree=3, name="thick")
    db.generate("barrier-noise", nodes=200, name="noise")
    db.generate("barrier-noise", nodes=200, name="ablated", frequencies=[4])
    db.extract("noise", name="junctions", contract_chains=True)
    store(db, grid_network(10), "town")
    store(db, grid_network(20), "city")
    db.planarize("city")
    for graph in db.list():
        db.order(graph.name, preset="fast")
    view = db.sql("from model_comparison").set_index("network")
    assert view["published_exponent"].dropna().to_dict() == {
        "all real networks": 0.37,
        "noise": 0.37,
        "thin1": 0.5,
    }
    assert {name: list(graphs) for name, graphs in view["graphs"].items() if len(graphs) > 1} == {
        "all real networks": ["city", "town"],
        "thin1": ["thin1", "thin2"],
    }
    assert len(view) == 9 and view["derivation"].dropna().index.tolist() == ["junctions"]
    real, thin = view.loc["all real networks"], view.loc["thin1"]
    assert real["mean_degree"] == pytest.approx(2 * (180 + 760) / 500)
    assert real["meshedness"] == pytest.approx((9**2 + 19**2) / (195 + 795))
    assert (thin["mean_degree"], thin["meshedness"]) == pytest.approx((2.5, 901 / 7195))
    pieces = db.sql(
        "select subgraph_size, separator_size from separators "
        "where order_id <= 2 and not is_leaf and subgraph_size >= 128"
    )
    slope, intercept = np.polyfit(*np.log(pieces.to_numpy(float)).T, 1)
    assert (thin["exponent"], thin["coefficient"]) == pytest.approx((slope, np.exp(intercept)))
