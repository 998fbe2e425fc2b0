"""A layer of a GIS file: geometries, their attributes and their reference system."""

import json
import re
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from ....algorithms.arrays import Ints
from ....algorithms.errors import InputError
from ..columns import name_key
from .degrees import system_has_degrees

_EPSG_NAME = re.compile(r"(?i)(?:\S*[:/])?epsg[:/]+(?:[\d.]+[:/])?(\d+)")
_WKT_ID = re.compile(r'(?:AUTHORITY|ID)\["EPSG", ?"?(\d+)"?\]\s*\]\s*$')
_WKT_UNIT = re.compile(r'UNIT\["([^"]+)"')
_UNITS = {"metre": "m", "meter": "m", "m": "m", "kilometre": "km", "kilometer": "km", "foot": "ft"}
_UTM = re.compile(r"EPSG:(32[67]([0-5]\d|60)|258[23]\d|269([01]\d|2[0-3]))")
_PROJECTED_CODES = re.compile(r"EPSG:(?!38(19|2[134]|8[89])$|3906$|200[34]\d$)[23]\d{3,4}")
_WEB_MERCATOR = re.compile(r"(?i)^EPSG:(3857|3785|900913)$|(pseudo|web).mercator")

_FIRST_MULTI_TYPE = shapely.GeometryType.MULTIPOINT


class Crs(NamedTuple):
    """`name` is `EPSG:code` where there is one, else the whole definition. None is unknown."""

    name: str | None = None
    geographic: bool | None = None
    unit: str | None = None

    @property
    def is_web_mercator(self) -> bool:
        return bool(_WEB_MERCATOR.search(self.name or ""))


WGS84 = Crs("EPSG:4326", True, "m")


def parse_crs(definition: Any) -> Crs:
    """Read a name such as `EPSG:25832` or its URN, a WKT text, or PROJJSON."""
    if isinstance(definition, dict):
        return _from_projjson(definition)
    text = str(definition or "").strip()
    if not text or re.match(r'\w+\["undefined', text, re.IGNORECASE):
        return Crs()
    if text.upper().endswith("CRS84"):
        return WGS84
    if re.match(r"[A-Z_]+\[", text):
        return _from_wkt(text)
    if text.startswith("{"):
        try:
            return _from_projjson(json.loads(text))
        except ValueError:
            return Crs(text)
    code = _EPSG_NAME.fullmatch(text)
    name = f"EPSG:{code[1]}" if code else text
    geographic = False if _PROJECTED_CODES.fullmatch(name) else system_has_degrees(name)
    return Crs(name, geographic, "m" if _UTM.fullmatch(name) else None)


def _from_wkt(text: str) -> Crs:
    code = _WKT_ID.search(text)
    flat = re.split(r"VERT_?C|GEOID", text)[0]
    units = _WKT_UNIT.findall(flat) or [""]
    planar = re.search(r"PROJ(ECTED)?CR?S\[|LOCAL_CS\[|ENGCRS\[", flat)
    geographic = not planar and "grad" not in units[-1].lower()
    return Crs(f"EPSG:{code[1]}" if code else text, geographic, _unit(units[-1]))


def _from_projjson(crs: dict[str, Any]) -> Crs:
    inner = crs.get("source_crs") or next(iter(crs.get("components") or []), None)
    if isinstance(inner, dict):
        return _from_projjson(inner)
    identity = crs.get("id") or {}
    name = f"{identity.get('authority')}:{identity.get('code')}" if identity else json.dumps(crs)
    axes = (crs.get("coordinate_system") or {}).get("axis") or [{}]
    unit = axes[0].get("unit")
    unit = str(unit.get("name") if isinstance(unit, dict) else unit).lower()
    if name.endswith("CRS84"):
        return WGS84
    if "type" not in crs:
        return parse_crs(name) if identity else Crs()
    geographic = crs["type"] in ("GeographicCRS", "GeodeticCRS") and unit != "grad"
    return Crs(name, geographic, _unit(unit))


def _unit(name: str) -> str | None:
    name = name.lower()
    return "US ft" if "foot" in name and "us" in name else _UNITS.get(name)


@dataclass
class Layer:
    """Features, each split into its single points, lines and polygons.

    Attributes:
        parts: Shapely geometries, none of them empty or a collection.
        feature: The feature that each part belongs to, ascending.
        column: Reads an attribute in `names`, with a Python value or None for each feature.
        members: What a GeoJSON file holds beside its features.
    """

    path: Path
    feature_count: int
    parts: NDArray[Any]
    feature: Ints
    crs: Crs
    names: list[str]
    column: Callable[[str], list[Any]]
    members: dict[str, Any] = field(default_factory=dict)

    def __post_init__(self) -> None:
        while np.any(shapely.get_type_id(self.parts) >= _FIRST_MULTI_TYPE):
            self.parts, whole = shapely.get_parts(self.parts, return_index=True)
            self.feature = self.feature[whole]
        present = ~(shapely.is_missing(self.parts) | shapely.is_empty(self.parts))
        self.parts, self.feature = self.parts[present], self.feature[present]

    def find(self, *wanted: str) -> str | None:
        """The first of these attributes that the layer has, in any spelling."""
        by_key = {name_key(name): name for name in reversed(self.names)}
        found = (name if name in self.names else by_key.get(name_key(name)) for name in wanted)
        return next(filter(None, found), None)

    def named(self, name: str) -> str:
        found = self.find(name)
        if found is None:
            known = ", ".join(f"'{other}'" for other in self.names[:30]) or "none"
            raise InputError.at(self.path, f"there is no attribute '{name}'. It has {known}.")
        return found

    def error(self, feature: int, problem: str) -> InputError:
        return feature_error(self.path, feature, problem)


def feature_error(path: Path, feature: int, problem: str) -> InputError:
    return InputError(f"{path}, feature {feature + 1}: {problem}")
