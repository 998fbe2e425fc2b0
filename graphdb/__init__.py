"""roadsep's Python API. The names exported here are public; the modules below are not."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from ..algorithms.errors import DatabaseError, InputError, RoadsepError
from ..algorithms.graph import Graph
from .database import Database
from .library import Quality, Separation
from .network import Network
from .routing.operations import RouteSampleRecord, SupergraphRecord
from .routing.routes import Route, Routes
from .storage.inventory import GraphSummary
from .storage.queries import Table
from .storage.records import GraphRecord, OrderRecord, Records

if TYPE_CHECKING:
    from ..algorithms.partitioners.pieces import Piece
    from .routing.router import Router

__all__ = [
    "Database",
    "DatabaseError",
    "Graph",
    "GraphRecord",
    "GraphSummary",
    "InputError",
    "Network",
    "OrderRecord",
    "Piece",
    "Quality",
    "Records",
    "RoadsepError",
    "Route",
    "RouteSampleRecord",
    "Router",
    "Routes",
    "Separation",
    "SupergraphRecord",
    "Table",
]

# These modules load numba, so they are imported on first use.
_HEAVY = {"Piece": "..algorithms.partitioners.pieces", "Router": ".routing.router"}


def __getattr__(name: str) -> Any:
    if name not in _HEAVY:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(_HEAVY[name], __name__), name)
