import numpy as np
import pytest
import scipy.stats

from roadsep.algorithms.generators.families import generate
from roadsep.graphdb import Network
from support import grid_network, store


def test_models_pool_their_seeds_beside_each_and_all_real_networks(db):
    for seed in (1, 2):
        db.generate("thinned-grid", nodes=3600, seed=seed, name=f"thin{seed}")
    db.generate("thinned-grid", nodes=400, degree=3, name="thick")
    db.generate("barrier-noise", nodes=200, name="noise", preset="thesis")
    db.generate("barrier-noise", nodes=200, name="weaker")
    db.generate("tree-locality", nodes=200, name="local")
    db.generate("hierarchical-delaunay", nodes=200, name="clusters", preset="thesis-small")
    db.generate("barrier-noise", nodes=200, name="ablated", preset="thesis", frequencies=[4])
    db.extract("noise", name="junctions", contract_chains=True)
    store(db, grid_network(10), "town")
    store(db, grid_network(20), "city")
    db.planarize("city")
    for graph in db.list():
        db.order(graph.name, preset="fast")
    db.measure("thin1", pieces=True)
    view = db.sql("from model_comparison").set_index("network")
    assert view["published_exponent"].dropna().to_dict() == {
        "all real networks": 0.37,
        "local": 0.34,
        "noise": 0.386,
        "thin1": 0.5,
    }
    assert {name: list(graphs) for name, graphs in view["graphs"].items() if len(graphs) > 1} == {
        "all real networks": ["city", "town"],
        "thin1": ["thin1", "thin2"],
    }
    assert len(view) == 12 and view["derivation"].dropna().index.tolist() == ["junctions"]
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
    assert (thin["setting"], thin["caveat"]) == ("preset fast", "diameters are from 1 of 2 graphs")
    assert thin["diameter_exponent"] == db.sql("from diameter_scaling")["exponent"][0]
    for estimator in ("binned", "thesis"):
        fit = db.sql(
            f"from fit_scaling('method', '{estimator}', only_graphs := ['thin1', 'thin2'])"
        )
        assert thin[f"{estimator}_exponent"] == pytest.approx(fit["exponent"][0], nan_ok=True)


@pytest.mark.parametrize(
    ("preset", "nodes", "published"),
    [("thesis-small", 52_801, 0.365), ("thesis-large", 663_001, 0.326)],
)
def test_each_hierarchical_preset_has_its_published_exponent(db, preset, nodes, published):
    """A small graph stands in for the preset's own size."""
    db.order(db.generate("hierarchical-delaunay", nodes=20, preset=preset), preset="fast")
    db.sql(f"update graphs set parameters = json_merge_patch(parameters, '{{\"nodes\": {nodes}}}')")
    assert db.sql("from model_comparison")["published_exponent"].tolist() == [published]


def test_a_model_matches_networks_of_its_own_kind_and_no_other(db):
    """Thinned grids play the real networks."""
    for seed in range(4):
        count, u, v, x, y, _ = generate("thinned-grid", 9000, seed)
        store(db, Network.from_edges(count, u, v, x=x, y=y), f"real{seed}")
    db.generate("thinned-grid", nodes=9000, seed=9, name="alike")
    db.generate("square", nodes=3600, name="unlike")
    db.generate("square", nodes=16, name="tiny")
    db.order(db.generate("square", nodes=100, name="unsurveyed"))

    def compared(*names):
        for name in names:
            db.survey(name, preset="fast")
        db.measure(pieces=True)
        return db.sql("from model_matches").set_index(["network", "quantity"]).sort_index()

    early = compared("real0", "real1", "alike")
    assert early["matches_all"].isna().all() and early["reason"].str.startswith("fewer").all()
    view = compared("real2", "real3", "unlike", "tiny")
    verdicts = view["matches_all"].groupby("network").first()
    assert verdicts.dropna().to_dict() == {"alike-junctions": True, "unlike-junctions": False}
    assert verdicts.isna().to_dict()["tiny-junctions"] and len(verdicts) == 3

    fits = db.sql(
        "with real as (select order_id as series, order_id from surveys where graph like 'real%') "
        "from diameter_fit('real')"
    )
    found, weight = fits["exponent"], fits["exponent_se"] ** -2
    excess = (weight * (found - np.average(found, weights=weight)) ** 2).sum() - 3
    between = max(0, excess / (weight.sum() - (weight**2).sum() / weight.sum()))
    weight = 1 / (1 / weight + between)
    mean = np.average(found, weights=weight)
    margin = scipy.stats.t.ppf(0.975, 2) * np.sqrt(between + 1 / weight.sum())
    row = view.loc["alike-junctions", "diameter exponent"]
    assert (row.roads_from, row.roads_to) == pytest.approx((mean - margin, mean + margin), rel=0.01)
    own = db.sql("from diameter_scaling where graph = 'alike-junctions'").iloc[0]
    size = view.loc["alike-junctions", "diameter at 1,024 nodes"].model
    assert size == pytest.approx(own.coefficient * 1024**own.exponent)
