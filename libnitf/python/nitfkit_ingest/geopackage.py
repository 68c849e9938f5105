"""The tables of catalog.gpkg: a GeoPackage (OGC 12-128) with the layer `items`, and our own tables beside it."""
import sqlite3
import struct

from .library import Json

APPLICATION_ID, GEOPACKAGE_VERSION = 0x47504B47, 10200
WGS84 = 4326
# The layer's columns, and the properties that they come from.
COLUMNS = {"title": "title", "description": "description", "classification": "nitf:classification",
           "security": "nitf:security", "platform": "platform", "sensor": "nitf:sensor", "format": "nitf:format",
           "compression": "nitf:compression", "profile": "nitf:profile"}
NUMBERS = {"width": "nitf:width", "height": "nitf:height", "bands": "nitf:bands", "valid": "nitf:valid"}

# GDAL does not list tables whose names start with gpkg as layers.
SCHEMA = f"""
PRAGMA application_id = {APPLICATION_ID};
PRAGMA user_version = {GEOPACKAGE_VERSION};
CREATE TABLE gpkg_spatial_ref_sys (srs_name TEXT NOT NULL, srs_id INTEGER NOT NULL PRIMARY KEY,
    organization TEXT NOT NULL, organization_coordsys_id INTEGER NOT NULL, definition TEXT NOT NULL, description TEXT);
INSERT INTO gpkg_spatial_ref_sys VALUES
    ('Undefined Cartesian SRS', -1, 'NONE', -1, 'undefined', NULL),
    ('Undefined geographic SRS', 0, 'NONE', 0, 'undefined', NULL),
    ('WGS 84', {WGS84}, 'EPSG', {WGS84}, 'GEOGCS["WGS 84",DATUM["WGS_1984",SPHEROID["WGS 84",6378137,298.257223563]],'
     || 'PRIMEM["Greenwich",0],UNIT["degree",0.0174532925199433],AXIS["Latitude",NORTH],AXIS["Longitude",EAST],'
     || 'AUTHORITY["EPSG","4326"]]', NULL);
CREATE TABLE gpkg_contents (table_name TEXT NOT NULL PRIMARY KEY, data_type TEXT NOT NULL, identifier TEXT UNIQUE,
    description TEXT DEFAULT '', last_change DATETIME NOT NULL DEFAULT (strftime('%Y-%m-%dT%H:%M:%fZ','now')),
    min_x DOUBLE, min_y DOUBLE, max_x DOUBLE, max_y DOUBLE, srs_id INTEGER REFERENCES gpkg_spatial_ref_sys(srs_id));
INSERT INTO gpkg_contents (table_name, data_type, identifier, srs_id) VALUES ('items', 'features', 'items', {WGS84});
CREATE TABLE gpkg_geometry_columns (table_name TEXT NOT NULL UNIQUE REFERENCES gpkg_contents(table_name),
    column_name TEXT NOT NULL, geometry_type_name TEXT NOT NULL,
    srs_id INTEGER NOT NULL REFERENCES gpkg_spatial_ref_sys(srs_id), z TINYINT NOT NULL, m TINYINT NOT NULL,
    PRIMARY KEY (table_name, column_name));
INSERT INTO gpkg_geometry_columns VALUES ('items', 'geom', 'MULTIPOLYGON', {WGS84}, 0, 0);
CREATE TABLE gpkg_extensions (table_name TEXT, column_name TEXT, extension_name TEXT NOT NULL, definition TEXT NOT NULL,
    scope TEXT NOT NULL, UNIQUE (table_name, column_name, extension_name));
INSERT INTO gpkg_extensions VALUES
    ('items', 'geom', 'gpkg_rtree_index', 'http://www.geopackage.org/spec120/#extension_rtree', 'write-only');
CREATE TABLE items (fid INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL, geom MULTIPOLYGON, id TEXT NOT NULL UNIQUE,
    path TEXT, thumbnail TEXT, start_datetime DATETIME, end_datetime DATETIME,
    {", ".join(f"{name} TEXT" for name in COLUMNS)}, {", ".join(f"{name} INTEGER" for name in NUMBERS)});
CREATE INDEX items_by_time ON items (start_datetime, end_datetime);
CREATE VIRTUAL TABLE rtree_items_geom USING rtree(id, minx, maxx, miny, maxy);

CREATE TABLE gpkgext_documents (fid INTEGER PRIMARY KEY, item BLOB NOT NULL);
CREATE TABLE gpkgext_summaries (id TEXT PRIMARY KEY, outdated INTEGER NOT NULL, link BLOB NOT NULL,
    page_row BLOB NOT NULL) WITHOUT ROWID;
CREATE INDEX gpkgext_outdated ON gpkgext_summaries (outdated) WHERE outdated;
CREATE TABLE gpkgext_properties (name TEXT, value TEXT, fid INTEGER, PRIMARY KEY (name, value, fid)) WITHOUT ROWID;
CREATE TABLE gpkgext_failures (name TEXT PRIMARY KEY, source TEXT NOT NULL, error TEXT NOT NULL);
CREATE TABLE gpkgext_state (name TEXT PRIMARY KEY, value TEXT NOT NULL);
"""


def create(database: sqlite3.Connection) -> None:
    database.executescript(SCHEMA)


def rings_of(geometry: Json | None) -> list[list[list[float]]]:
    """Closed rings. A footprint of points becomes rings with no area, since a layer has one kind of geometry."""
    if not geometry:
        return []
    coordinates = geometry["coordinates"]
    if geometry["type"] == "MultiPoint":
        return [[point] * 4 for point in coordinates]
    return [coordinates[0]] if geometry["type"] == "Polygon" else [polygon[0] for polygon in coordinates]


def envelope(rings: list[list[list[float]]]) -> tuple[float, float, float, float]:
    """In the order of a GeoPackage: both x, then both y."""
    xs, ys = zip(*(point for ring in rings for point in ring))
    return min(xs), max(xs), min(ys), max(ys)


HEADER = struct.Struct("<2sBBi4d")
LITTLE_ENDIAN_WITH_ENVELOPE, WKB_POLYGON, WKB_MULTIPOLYGON = 3, 3, 6


def to_blob(rings: list[list[list[float]]]) -> bytes | None:
    if not rings:
        return None
    parts = [HEADER.pack(b"GP", 0, LITTLE_ENDIAN_WITH_ENVELOPE, WGS84, *envelope(rings)),
             struct.pack("<BII", 1, WKB_MULTIPOLYGON, len(rings))]
    for ring in rings:
        parts.append(struct.pack(f"<BIII{2 * len(ring)}d", 1, WKB_POLYGON, 1, len(ring), *(v for p in ring for v in p)))
    return b"".join(parts)


def from_blob(blob: bytes) -> list[list[tuple[float, float]]]:
    """The rings that `to_blob` wrote, without their closing points."""
    rings, at = [], HEADER.size + struct.calcsize("<BII")
    while at < len(blob):
        count = struct.unpack_from("<BIII", blob, at)[3]
        at += struct.calcsize("<BIII")
        rings.append([(x, y) for x, y in struct.iter_unpack("<2d", blob[at:at + 16 * (count - 1)])])
        at += 16 * count
    return rings
