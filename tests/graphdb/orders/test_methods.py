"""The registry of methods, and the options that are made from it."""

import typing

import pytest

from roadsep.algorithms.dissection.order import flow_order
from roadsep.algorithms.dissection.presets import PRESETS
from roadsep.algorithms.errors import InputError
from roadsep.algorithms.planar.options import PlanarMethod
from roadsep.graphdb.orders.methods import METHODS, Method, MethodName, methods_by_option
from roadsep.graphdb.orders.options import ImportOptions, OrderOptions, PresetName
from roadsep.graphdb.separations.options import SeparateOptions
from support import grid_network, store


def test_the_literals_name_the_registered_methods_and_presets():
    assert typing.get_args(MethodName) == tuple(METHODS)
    planar = tuple(name for name, method in METHODS.items() if method.planar)
    assert typing.get_args(PlanarMethod) == planar
    assert typing.get_args(PresetName) == tuple(PRESETS)


def test_a_method_that_only_orders_is_refused_for_separating(monkeypatch):
    monkeypatch.setitem(METHODS, "flow", Method(METHODS["flow"].order))
    with pytest.raises(InputError, match="only orders"):
        SeparateOptions()


def test_a_method_names_only_options_that_exist():
    assert methods_by_option().keys() <= {*OrderOptions.described(), *SeparateOptions.described()}


@pytest.mark.parametrize(
    ("options", "values", "name"),
    [
        (OrderOptions(), ("flow", "default", 0, None, 0.05), "flow"),
        (
            OrderOptions("level", seed=1234567),
            ("level", None, 1234567, None, 0.05),
            "level-seed1234567",
        ),
        (
            OrderOptions(preset="fast", balance=2 / 3, threshold=0),
            ("flow", "fast", 0, 2 / 3, 0.0),
            "flow-fast-balance0.666667-threshold0",
        ),
        (ImportOptions(), ("imported", None, None, None, 0.05), "imported"),
    ],
)
def test_stored_parameters_and_names_stay_as_released(options, values, name):
    keys = "method", "preset", "seed", "balance", "threshold"
    assert options.parameters() == dict(zip(keys, values, strict=True))
    assert options.default_name() == name


def test_the_objective_reaches_flow_alone_and_is_stored_only_if_chosen(db):
    network = grid_network(15)
    store(db, network)
    order = db.order("g", objective="height", preset="fast")
    assert (order.name, order.parameters["objective"]) == ("flow-fast-height", "height")
    expected = flow_order(network.graph(), network.x, network.y, preset="fast", objective="height")
    assert db.order_array("g").tolist() == expected.tolist()
    assert "objective" not in db.order("g", preset="fast").parameters
    assert db.order_array("g").tolist() != expected.tolist() and db.verify() == []
    with pytest.raises(InputError, match="`objective` does not apply to minimum"):
        db.order("g", method="minimum", objective="height")
