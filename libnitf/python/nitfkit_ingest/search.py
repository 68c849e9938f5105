"""Finding items in a library by place, time and property."""
import contextlib
import json
import os
import re
import sqlite3
from collections.abc import Iterable, Mapping, Sequence
from datetime import date, datetime, timezone
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import unquote

import nitfkit

from . import footprint, geopackage, times
from .index import Index, as_text
from .library import Json, Library, LibraryError

Where = Mapping[str, object] | Iterable[tuple[str, object]]


class Query(NamedTuple):
    lonlat: Sequence[float] | None = None
    start: str | date | None = None
    end: str | date | None = None
    where: Where = ()


def moment(given: str | date, end: str) -> str:
    """The "start" or the "end" of a year, a month, a day or a moment, in UTC."""
    text = given if isinstance(given, str) else given.isoformat()
    if re.fullmatch(r"[0-9]{4}(-[0-9]{2}){0,2}|[0-9]{8}", text) and (period := times.period(text.replace("-", ""))):
        return str(period[f"{end}_datetime"])
    try:
        parsed = datetime.fromisoformat(text)
    except ValueError:
        raise nitfkit.RequestError(
            f"{text!r} is not a date, such as 2015, 2015-06-01 or 2015-06-01T10:20:30Z") from None
    return times.stamp(parsed.astimezone(timezone.utc) if parsed.tzinfo else parsed)


def boxes_of(lonlat: Sequence[float]) -> list[tuple[float, float, float, float]]:
    """West, south, east and north; two of them if the box meets the antimeridian."""
    if len(lonlat) != 4 or not (-90 <= lonlat[1] <= lonlat[3] <= 90 and all(abs(lon) <= 360 for lon in lonlat[::2])):
        raise nitfkit.RequestError("a box is west, south, east and north in degrees, with south below north")
    west, south, east, north = lonlat
    if east - west >= 360 or north == south in (90, -90):  # Every longitude names a pole.
        return [(-180, south, 180, north)]
    east += 360 if east < west else 0
    return [(max(west + turn, -180), south, min(east + turn, 180), north)
            for turn in (0, 360, -360) if west + turn <= 180 and east + turn >= -180]


def touches(blob: bytes, box: tuple[float, float, float, float]) -> bool:
    west, south, east, north = box
    outline = [(west, south), (east, south), (east, north), (west, north)]
    for ring in geopackage.from_blob(blob):
        xs, ys = zip(*ring)
        is_near = min(xs) <= east and max(xs) >= west and min(ys) <= north and max(ys) >= south
        if is_near and not footprint.apart(ring, outline):
            return True
    return False


def conditions_of(query: Query) -> tuple[list[str], list[Any]]:
    """Users' text is only ever a parameter."""
    conditions, parameters = ["1"], []
    if query.start is not None:
        conditions.append("end_datetime >= ?")
        parameters.append(moment(query.start, "start"))
    if query.end is not None:
        conditions.append("start_datetime <= ?")
        parameters.append(moment(query.end, "end"))
    for name, value in query.where.items() if isinstance(query.where, Mapping) else query.where:
        conditions.append("fid IN (SELECT fid FROM gpkgext_properties WHERE name IN (?, ?) AND value = ?)")
        texts = name, f"nitf:{name}", as_text(value)
        parameters += [os.fsencode(text).decode(errors="backslashreplace") for text in texts]
    return conditions, parameters


def rows_of(index: Index, query: Query, column: str) -> list[Any]:
    conditions, parameters = conditions_of(query)
    tables = "items JOIN gpkgext_documents USING (fid)" if column == "item" else "items"
    select = f"SELECT id, geom, {column} FROM {tables} WHERE {' AND '.join(conditions)}"
    if query.lonlat is None:
        return [row[2] for row in sorted(index.database.execute(select, parameters))]
    found = {}
    for box in boxes_of(query.lonlat):
        near = "fid IN (SELECT id FROM rtree_items_geom WHERE maxx >= ? AND maxy >= ? AND minx <= ? AND miny <= ?)"
        for digest, blob, value in index.database.execute(f"{select} AND {near}", [*parameters, *box]):
            west, east, south, north = geopackage.HEADER.unpack_from(blob)[4:]
            if box[0] <= west and box[1] <= south and east <= box[2] and north <= box[3] or touches(blob, box):
                found[digest] = value
    return [found[digest] for digest in sorted(found)]


def run(root: Path, query: Query, column: str) -> list[Any]:
    """For each hit, in the order of the ids, its "path" from the library's root or its "item" as JSON."""
    if not (root / "library.json").is_file():
        raise LibraryError("this is not a library; nitf-ingest makes one")
    library = Library(root, os.urandom(8).hex(), sync=False)
    library.check()
    with contextlib.suppress(sqlite3.DatabaseError):
        if index := Index.open(library):
            with contextlib.closing(index.database):
                if index.is_current():
                    return rows_of(index, query, column)
    if not os.access(root, os.W_OK):
        return rows_of(Index.build(library, None, completing=False), query, column)
    with library.running(), library.locked():
        with contextlib.suppress(sqlite3.DatabaseError):
            if index := Index.open(library):
                with contextlib.closing(index.database):
                    index.update(completing=False)
                    return rows_of(index, query, column)
        index = Index.rebuild(library, completing=False)
        with contextlib.closing(index.database):
            return rows_of(index, query, column)


def items(root: Path, query: Query) -> list[Json]:
    """With the addresses of their assets as whole paths."""
    found = [json.loads(document) for document in run(root, query, "item")]
    for item in found:
        for holder in *item["assets"].values(), *item["links"]:
            holder["href"] = os.path.join(os.path.abspath(root), unquote(holder["href"][2:]))
    return found
