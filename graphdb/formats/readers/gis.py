"""Reading a layer of GeoJSON, of GeoParquet or, with the pyogrio extra, of a file for GDAL."""

import gc
import json
import re
import sqlite3
import warnings
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely.errors import GEOSException, ShapelyError
from shapely.geometry import shape

from ....algorithms.errors import InputError, import_extra
from ...reporting import log
from ..companions import shapefile_parts
from ..compression import read_head
from ..frames import parquet_query
from ..text import read_text
from .layer import Crs, Layer, feature_error, parse_crs

_SHAPEFILE_MARK = b"\0\0\x27\x0a"

_NEXT_TEXT = re.compile(r"[^\s\x1e]")
_MALFORMED = (AttributeError, LookupError, TypeError, ValueError, OverflowError, ShapelyError)


def read_layer(path: Path, kind: str, layer: str | None, encoding: str | None = None) -> Layer:
    """Read any GIS file. Of several layers, the one whose `kind` is Line or Polygon is taken."""
    head = read_head(path, 16)
    if head.startswith(b"PAR1"):
        return _read_geoparquet(path, layer)
    if head.startswith((b"SQLite format 3", _SHAPEFILE_MARK)):
        return _read_with_gdal(path, kind, layer, encoding)
    return _read_geojson(path, layer, encoding)


def _from_wkb(path: Path, blobs: NDArray[Any]) -> NDArray[Any]:
    """Geometries, with None for a line of one point, which GEOS does not take."""
    with np.errstate(invalid="ignore"):
        geometries = shapely.from_wkb(blobs, on_invalid="fix")
    for feature in np.flatnonzero(shapely.is_missing(geometries)).tolist():
        try:
            shapely.from_wkb(blobs[feature])
        except GEOSException as error:
            if "point array must contain" not in str(error):
                problem = f"the geometry cannot be read ({str(error).strip()})."
                raise feature_error(path, feature, f"{problem} Correct or remove it.") from error
    return geometries


def _read_with_gdal(path: Path, kind: str, layer: str | None, encoding: str | None) -> Layer:
    pyogrio = import_extra("pyogrio", extra="gis")
    is_shapefile = read_head(path, 4) == _SHAPEFILE_MARK
    parts = _whole_shapefile(path) if is_shapefile else {}
    source = path.absolute()
    with _errors(path):
        name = _choose_layer(path, pyogrio.list_layers(source).tolist(), kind, layer)
        where = dict(layer=name, encoding=encoding if is_shapefile else None)
        info = pyogrio.read_info(source, **where)
        blobs = pyogrio.raw.read(source, columns=[], **where)[2]
    if blobs is None:
        raise InputError.at(path, f"the layer '{name}' has no geometry. Name another with `layer`.")

    def column(attribute: str) -> list[Any]:
        with _errors(path):
            values = pyogrio.raw.read(source, columns=[attribute], read_geometry=False, **where)[3]
        if len(values[0]) != len(blobs):
            problem = f"it has {len(blobs):,} geometries but attributes for {len(values[0]):,}."
            raise InputError.at(path, f"{problem} Check that its files are whole.")
        return [None if value != value else value for value in values[0].tolist()]

    crs = parse_crs(info["crs"])
    if crs.name and crs.name.startswith("EPSG:"):
        defined = _prj_crs(parts.get(".prj")) if is_shapefile else _geopackage_crs(path, name)
        crs = defined._replace(name=crs.name) if defined.name else crs
    names, count = info["fields"].tolist(), len(blobs)
    return Layer(path, count, _from_wkb(path, blobs), np.arange(count), crs, names, column)


def _choose_layer(path: Path, layers: list[list[Any]], kind: str, wanted: str | None) -> str:
    names = [name for name, _ in layers]
    if wanted is not None and wanted in names:
        return wanted
    fitting = [name for name, shape in layers if kind in str(shape) or "Curve" in str(shape)]
    fitting = fitting or [name for name, shape in layers if shape is not None]
    if wanted is None and len(fitting) == 1:
        return fitting[0]
    listing = ", ".join(f"'{name}' ({shape or 'no geometry'})" for name, shape in layers) or "none"
    problem = "there is no one layer to read" if wanted is None else f"there is no layer '{wanted}'"
    raise InputError.at(path, f"{problem}. Choose with `layer` from: {listing}.")


def _whole_shapefile(path: Path) -> dict[str, Path]:
    """Its files by suffix. GDAL reads what a truncated one lacks as features without geometry."""
    parts = {part.suffix.lower(): part for part in shapefile_parts(path)}
    if ".shx" not in parts:
        raise InputError.at(path, "a Shapefile needs the suffix .shp, and its .shx file beside it.")
    sizes = {
        file: 2 * int.from_bytes(read_head(file, 28)[24:], "big") for file in (path, parts[".shx"])
    }
    if ".dbf" in parts:
        head = read_head(parts[".dbf"], 12)
        rows, start, width = (
            int.from_bytes(head[a:b], "little") for a, b in ((4, 8), (8, 10), (10, 12))
        )
        sizes[parts[".dbf"]] = start + rows * width
    else:
        log.warning("%s has no .dbf file beside it, so no attribute is read.", path.name)
    for file, size in sizes.items():
        if file.stat().st_size < size:
            problem = f"it has {file.stat().st_size:,} of the {size:,} bytes that its header gives."
            raise InputError.at(file, f"{problem} Download or copy it again.")
    return parts


def _prj_crs(path: Path | None) -> Crs:
    return parse_crs(path and path.read_text("utf-8-sig", "replace"))


def _geopackage_crs(path: Path, layer: str) -> Crs:
    query = (
        "select definition from gpkg_spatial_ref_sys join gpkg_geometry_columns using (srs_id) "
        "where table_name = ? and definition like '%[%'"
    )
    address = f"{path.absolute().as_uri()}?immutable=1"
    with suppress(sqlite3.Error), closing(sqlite3.connect(address, uri=True)) as connection:
        for (definition,) in connection.execute(query, [layer]):
            return parse_crs(definition)
    return Crs()


@contextmanager
def _errors(path: Path) -> Iterator[None]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    except UnicodeError as error:
        problem = "its attributes are not in the code page that it declares. Pass `encoding`."
        raise InputError.at(path, problem) from error
    except (RuntimeError, ValueError, OSError) as error:
        problem = f"GDAL cannot read it ({str(error).strip().rstrip('.')})."
        raise InputError.at(path, f"{problem} Check that the file is whole.") from error


def _read_geoparquet(path: Path, layer: str | None) -> Layer:
    """`layer` names the geometry column; the default is the file's primary one."""
    types = {row[0]: row[1] for row in _rows(path, "describe from read_parquet(?)")}
    primary, described = _geometry_columns(path, types)
    chosen = layer or primary
    if chosen not in described or chosen not in types:
        known = ", ".join(f"'{name}'" for name in described) or "none"
        raise InputError.at(path, f"there is no geometry column '{chosen}'. It has {known}.")

    def column(name: str, form: str = "{}") -> list[Any]:
        selected = form.format(f"#{list(types).index(name) + 1}")
        return [row[0] for row in _rows(path, f"select {selected} from read_parquet(?)")]

    encoding = str(described[chosen].get("encoding", "WKB")).upper()
    if encoding == "WKB" or types[chosen].startswith("GEOMETRY"):
        blobs = column(chosen, "{}" if types[chosen] == "BLOB" else "st_aswkb({})")
        geometries = _from_wkb(path, np.array(blobs, object))
    else:
        geometries = _from_geoarrow(path, encoding, column(chosen, "to_json({})"))
    crs = parse_crs(described[chosen].get("crs", "OGC:CRS84"))
    names = [name for name in types if name not in described]
    return Layer(path, len(geometries), geometries, np.arange(len(geometries)), crs, names, column)


def _geometry_columns(path: Path, types: dict[str, str]) -> tuple[str, dict[str, dict[str, Any]]]:
    """The primary column, and what the `geo` metadata or else the type says of each."""
    for (text,) in _rows(path, "select value from parquet_kv_metadata(?) where key = 'geo'"):
        try:
            geo = json.loads(text)
            return geo["primary_column"], {name: dict(c) for name, c in geo["columns"].items()}
        except (ValueError, LookupError, TypeError, AttributeError):
            raise InputError.at(path, "its 'geo' metadata is damaged. Save it again.") from None
    described = {
        name: {"crs": found[1]} if found[1] else {}
        for name, kind in types.items()
        if (found := re.fullmatch(r"(?s)GEOMETRY(?:\('(.*)'\))?", kind))
    }
    return next(iter(described), "geometry"), described


def _from_geoarrow(path: Path, encoding: str, texts: list[str | None]) -> NDArray[Any]:
    """Nested lists of points, which are WKT but for their brackets."""
    point = re.compile(r'\{"x":([^,]+),"y":([^,}]+)[^}]*\}')
    brackets = str.maketrans("[]", "()")

    def wkt(text: str | None) -> str | None:
        if text in (None, "[]"):
            return None
        return encoding + point.sub(r"\1 \2", text).replace("[]", "EMPTY").translate(brackets)

    try:
        return shapely.from_wkt(np.array(list(map(wkt, texts)), object))
    except ShapelyError as error:
        problem = f"its {encoding.lower()} geometries cannot be read ({str(error).strip()})."
        raise InputError.at(path, f"{problem} Save it with the WKB encoding.") from error


def _rows(path: Path, query: str) -> list[tuple[Any, ...]]:
    with parquet_query(path, query, "GeoParquet") as result:
        return result.fetchall()


def _read_geojson(path: Path, layer: str | None, encoding: str | None) -> Layer:
    with _no_collection():
        documents = list(_documents(path, read_text(path, encoding).string()))
        features = [feature for document in documents for feature in _features(path, document)]
        members = {key: value for key, value in documents[0].items() if key != "features"}
        try:
            parts, feature = _geometries(features)
            properties = [dict(each.get("properties") or {}) for each in features]
        except _MALFORMED:
            raise _first_fault(path, features) from None
    if layer not in (None, members.get("name"), path.stem):
        raise InputError.at(path, f"there is no layer '{layer}'. GeoJSON has one; omit `layer`.")
    names = list(dict.fromkeys(chain.from_iterable(properties)))

    def column(name: str) -> list[Any]:
        return [each.get(name) for each in properties]

    return Layer(path, len(features), parts, feature, _crs(members, parts), names, column, members)


@contextmanager
def _no_collection() -> Iterator[None]:
    """The garbage collector would go over millions of new lists again and again."""
    enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if enabled:
            gc.enable()


def _documents(path: Path, text: str) -> Iterator[Any]:
    decoder, end = json.JSONDecoder(), 0
    while (found := _NEXT_TEXT.search(text, end)) or end == 0:
        try:
            document, end = decoder.raw_decode(text, found.start() if found else len(text))
        except (ValueError, RecursionError) as error:
            problem = f"this is not valid JSON ({getattr(error, 'msg', error)})."
            line = getattr(error, "lineno", None)
            raise InputError.at(path, f"{problem} Check that the file is whole.", line) from None
        yield document


def _features(path: Path, document: Any) -> list[Any]:
    kind = document.get("type") if isinstance(document, dict) else None
    if kind == "FeatureCollection" and isinstance(document.get("features"), list):
        return document["features"]
    if kind == "Feature":
        return [document]
    if kind and ("coordinates" in document or "geometries" in document):
        return [{"geometry": document}]
    raise InputError.at(path, "this JSON is not GeoJSON. Save it as a GeoJSON FeatureCollection.")


def _geometries(features: list[Any]) -> tuple[NDArray[Any], NDArray[Any]]:
    """Lines are built all at once, since there may be millions."""
    lines, others, line_feature, other_feature = [], [], [], []
    for index, feature in enumerate(features):
        for kind, coordinates in _simple_parts(feature["geometry"]):
            if kind != "LineString":
                others.append(shape({"type": kind, "coordinates": coordinates}))
                other_feature.append(index)
            elif len(coordinates) > 1:
                lines.append(coordinates)
                line_feature.append(index)
    parts = np.concatenate([_linestrings(lines), np.array(others, object)])
    feature = np.array(line_feature + other_feature, np.int64)
    in_order = np.argsort(feature, kind="stable")
    return parts[in_order], feature[in_order]


def _simple_parts(geometry: Any) -> list[tuple[str, Any]]:
    if geometry is None:
        return []
    if geometry["type"] == "GeometryCollection":
        return [part for member in geometry["geometries"] for part in _simple_parts(member)]
    if geometry["type"] == "MultiLineString":
        return [("LineString", line) for line in geometry["coordinates"] or []]
    return [(geometry["type"], geometry["coordinates"] or [])]


def _linestrings(lines: list[Any]) -> NDArray[Any]:
    if not lines:
        return np.empty(0, object)
    positions = list(chain.from_iterable(lines))
    if set(map(len, positions)) not in ({2}, {3}):
        positions = [(each[0], each[1], each[2] if each[2:] else None) for each in positions]
    line = np.repeat(np.arange(len(lines)), list(map(len, lines)))
    with np.errstate(invalid="ignore"):
        return np.asarray(shapely.linestrings(np.array(positions, np.float64), indices=line))


def _first_fault(path: Path, features: list[Any]) -> InputError:
    for index, feature in enumerate(features):
        try:
            _geometries([feature])
            dict(feature.get("properties") or {})
        except _MALFORMED:
            problem = "this is not a valid GeoJSON feature. Correct or remove it."
            return feature_error(path, index, problem)
    return InputError.at(path, "its geometries are not valid GeoJSON. Save the file again.")


def _crs(members: dict[str, Any], parts: NDArray[Any]) -> Crs:
    """Longitude and latitude, unless the `crs` member of 2008 or the positions say otherwise."""
    crs = members.get("crs")
    if isinstance(crs, dict) and isinstance(properties := crs.get("properties"), dict):
        code = properties.get("code")
        return parse_crs(properties.get("name") or (code and f"EPSG:{code}"))
    if isinstance(crs, str):
        return parse_crs(crs)
    bounds = np.nan_to_num(shapely.bounds(parts))
    return Crs() if np.any(abs(bounds) > (360, 90, 360, 90)) else parse_crs("CRS84")
