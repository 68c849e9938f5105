"""catalog.gpkg. It is derived from the items and records, so it is made again whenever it is missing, damaged or stale.

It is stale if a run has left word of a change, if a folder of items has changed, or if items.json was written by a
release that knows no index. Whoever changes it holds the library's lock.
"""
import contextlib
import json
import os
import sqlite3
from collections import defaultdict
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from . import geopackage, page, stac
from .library import CHANGED, Json, Library, read_json, to_json
from .work import COPIES

NAME, LAYOUT = "catalog.gpkg", "1"
DIGEST_LENGTH = 64
PREFIXES = [f"{number:02x}" for number in range(256)]
# Long, or of no use in a search.
UNSEARCHED = ("nitf:findings", "nitf:warnings")


def stamp(path: Path) -> str:
    try:
        status = os.stat(path)
    except FileNotFoundError:
        return ""
    return f"{status.st_size} {status.st_mtime_ns}"


def as_text(value: object) -> str:
    return value if isinstance(value, str) else json.dumps(value)


def searchable(item: Json) -> set[tuple[str, str]]:
    """Each name and value that --where finds. A list or an object has one for each member."""
    pairs = {("id", item["id"])}
    for name, value in item["properties"].items():
        members = value.values() if isinstance(value, dict) else value if isinstance(value, list) else [value]
        pairs.update((name, as_text(member)) for member in members if name not in UNSEARCHED)
    return pairs


def complete(library: Library, folder: Path, item: Json, sources: Iterable[str]) -> None:
    """Adds what has come since the item was made: other names of its content, and copies."""
    properties, before = item["properties"], to_json(item)
    properties["nitf:sources"] = sorted({*properties["nitf:sources"], *sources})
    properties["title"] = properties["nitf:sources"][0].rpartition("/")[2]
    for kind in COPIES:
        if copies := read_json(folder / kind / "assets.json"):
            item["assets"].update(copies["assets"])
            properties["nitf:warnings"] = list(dict.fromkeys(properties["nitf:warnings"] + copies["warnings"]))
    if (after := to_json(item)) != before:
        library.write(folder / "item.json", after)


class Index:
    def __init__(self, library: Library, database: sqlite3.Connection) -> None:
        self.library, self.database = library, database
        self.state: dict[str, str] = dict(database.execute("SELECT name, value FROM gpkgext_state"))

    @staticmethod
    def open(library: Library) -> "Index | None":
        """None unless it can be brought up to date without making it again."""
        path = library.root / NAME
        if not path.is_file():
            return None
        database = sqlite3.connect(path, timeout=60)
        with contextlib.suppress(sqlite3.DatabaseError):
            index = Index(library, database)
            expected = {"layout": LAYOUT, "items.json": stamp(library.root / "items.json"), "count": str(index.count())}
            if expected.items() <= index.state.items():
                database.execute(f"PRAGMA synchronous = {'FULL' if library.sync else 'OFF'}")
                return index
        database.close()
        return None

    @staticmethod
    def build(library: Library, path: Path | None, completing: bool) -> "Index":
        """From nothing, in memory if there is no `path`. With `completing`, the items are brought up to date too."""
        database = sqlite3.connect(path or ":memory:")
        database.executescript("PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF; PRAGMA cache_size = -262144;")
        geopackage.create(database)
        index = Index(library, database)
        index.state.update({"layout": LAYOUT, "items.json": stamp(library.root / "items.json"),
                            "stale": " ".join(PREFIXES)})
        records = os.listdir(library.root / "sources") if (library.root / "sources").is_dir() else []
        sources = index.take_records(records)
        for digest in index.changed_folders():
            index.take_item(digest, sources[digest] if completing else None)
        index.state["complete"] = "yes" if completing else ""
        index.commit()
        return index

    @staticmethod
    def rebuild(library: Library, completing: bool) -> "Index":
        new = library.temporary()
        Index.build(library, new, completing).database.close()
        (library.root / f"{NAME}-journal").unlink(missing_ok=True)
        library.place(new, library.root / NAME)
        return Index(library, sqlite3.connect(library.root / NAME, timeout=60))

    def count(self) -> int:
        return int(self.database.execute("SELECT count(*) FROM items").fetchone()[0])

    def commit(self) -> None:
        self.state["count"] = str(self.count())
        if self.state != dict(self.database.execute("SELECT name, value FROM gpkgext_state")):
            self.database.executemany("INSERT OR REPLACE INTO gpkgext_state VALUES (?, ?)", self.state.items())
        self.database.commit()

    def words_of_change(self) -> list[str]:
        with contextlib.suppress(FileNotFoundError):
            return [name[len(CHANGED):] for name in os.listdir(self.library.root / "tmp") if name.startswith(CHANGED)]
        return []

    def is_current(self) -> bool:
        return not self.words_of_change() and all(
            self.state.get(prefix, "") == stamp(self.library.root / "items" / prefix) for prefix in PREFIXES)

    def changed_folders(self) -> Iterator[str]:
        """The items that have come or gone."""
        for prefix in PREFIXES:
            folder = self.library.root / "items" / prefix
            if self.state.get(prefix, "") == (now := stamp(folder)):
                continue
            self.state[prefix] = now
            there = {name for name in (os.listdir(folder) if now else ()) if len(name) == DIGEST_LENGTH}
            known = self.database.execute("SELECT id FROM items WHERE id BETWEEN ? AND ?", (prefix, prefix + "g"))
            yield from sorted(there ^ {digest for digest, in known})

    def update(self, completing: bool) -> None:
        """Only a run that is `completing` the items takes the word of a change away."""
        words = self.words_of_change()
        if completing and words:
            # Until the commit, the index counts as incomplete: the words must go first, as new ones may come.
            self.state["complete"] = ""
            self.commit()
            for word in words:
                (self.library.root / "tmp" / f"{CHANGED}{word}").unlink(missing_ok=True)
        failed = [name for name, in self.database.execute("SELECT name FROM gpkgext_failures")]
        sources = self.take_records(name for name in {*words, *failed} if name.endswith(".json"))
        digests = {name for name in (*words, *failed) if len(name) == DIGEST_LENGTH}
        for digest in sorted({*digests, *sources, *self.changed_folders()}):
            self.take_item(digest, sources[digest] if completing else None)
        if completing:
            self.state["complete"] = "yes"
        self.commit()

    def set_failure(self, name: str, failure: Json | None) -> None:
        row = failure and (name, json.dumps(failure["source"]), json.dumps(failure["error"]))
        if self.database.execute("SELECT * FROM gpkgext_failures WHERE name = ?", (name,)).fetchone() == row:
            return
        self.database.execute("DELETE FROM gpkgext_failures WHERE name = ?", (name,))
        if row:
            self.database.execute("INSERT INTO gpkgext_failures VALUES (?, ?, ?)", row)
        self.mark_stale("00")

    def mark_stale(self, prefix: str) -> None:
        """The files that are written from the index lack a change to an item with this prefix."""
        if prefix not in (stale := self.state.get("stale", "")):
            self.state["stale"] = f"{stale} {prefix}"

    def take_records(self, names: Iterable[str]) -> defaultdict[str, list[str]]:
        """Notes the failures among them, and returns the sources of each item."""
        sources = defaultdict(list)
        for name in names:
            record = read_json(self.library.root / "sources" / name) or {}
            self.set_failure(name, record if "error" in record else None)
            if "item" in record:
                sources[record["item"]].append(record["source"])
        return sources

    def take_item(self, digest: str, sources: list[str] | None) -> None:
        folder, relative = self.library.item_folder(digest), f"./items/{digest[:2]}/{digest}"
        item = read_json(folder / "item.json")
        is_lost = not item and folder.exists()
        self.set_failure(digest, {"source": relative, "error": "item.json is unreadable; ingest the original again"}
                         if is_lost else None)
        if item and sources is not None:
            complete(self.library, folder, item, sources)
        if item:
            for asset in item["assets"].values():
                asset["href"] = relative + asset["href"][1:]
            item["links"] = [{"rel": "root", "href": "./catalog.json", "type": "application/json"},
                             {"rel": "canonical", "href": f"{relative}/item.json", "type": "application/geo+json"}]
        old = self.database.execute("SELECT fid, item FROM items JOIN gpkgext_documents USING (fid) WHERE id = ?",
                                    (digest,)).fetchone()
        document = item and to_json(item)[:-1]
        if document == (old and old[1]):
            return
        self.mark_stale(digest[:2])
        if old:
            self.remove(old[0], digest, json.loads(old[1]))
        if item and document:
            self.insert(digest, item, document)

    def remove(self, fid: int, digest: str, item: Json) -> None:
        self.database.executemany("DELETE FROM gpkgext_properties WHERE name = ? AND value = ? AND fid = ?",
                                  [(*pair, fid) for pair in searchable(item)])
        self.database.execute("DELETE FROM items WHERE fid = ?", (fid,))
        self.database.execute("DELETE FROM gpkgext_documents WHERE fid = ?", (fid,))
        self.database.execute("DELETE FROM rtree_items_geom WHERE id = ?", (fid,))
        self.database.execute("DELETE FROM gpkgext_summaries WHERE id = ?", (digest,))

    def insert(self, digest: str, item: Json, document: bytes) -> None:
        properties, rings = item["properties"], geopackage.rings_of(item["geometry"])
        is_dated = properties["nitf:datetime_source"] != "ingest"
        times = [properties["datetime"] or properties[f"{end}_datetime"] if is_dated else None
                 for end in ("start", "end")]
        row: list[Any] = [None, geopackage.to_blob(rings), digest, item["assets"]["data"]["href"][2:],
                          item["assets"].get("thumbnail", {}).get("href", "")[2:] or None, *times,
                          *map(properties.get, (*geopackage.COLUMNS.values(), *geopackage.NUMBERS.values()))]
        fid = self.database.execute(f"INSERT INTO items VALUES ({', '.join('?' * len(row))})", row).lastrowid
        if rings:
            self.database.execute("INSERT INTO rtree_items_geom VALUES (?, ?, ?, ?, ?)",
                                  (fid, *geopackage.envelope(rings)))
        self.database.execute("INSERT INTO gpkgext_documents VALUES (?, ?)", (fid, document))
        link = to_json({**item["links"][1], "rel": "item", "title": properties["title"]})[:-1]
        self.database.execute("INSERT INTO gpkgext_summaries VALUES (?, ?, ?, ?)",
                              (digest, stac.is_outdated(item), link, page.inert(page.row(item))))
        self.database.executemany("INSERT INTO gpkgext_properties VALUES (?, ?, ?)",
                                  [(*pair, fid) for pair in searchable(item)])

    def documents(self, prefix: str = "") -> Iterator[bytes]:
        """The items as items.json has them, in the order of their ids."""
        return (document for document, in self.database.execute(
            "SELECT item FROM items JOIN gpkgext_documents USING (fid) WHERE id BETWEEN ? AND ? ORDER BY id",
            (prefix, prefix + "g")))

    def values_of(self, name: str) -> list[str]:
        """The distinct values of a property, in order."""
        values: list[str] = []
        while row := self.database.execute("SELECT value FROM gpkgext_properties WHERE name = ? AND value > ? LIMIT 1",
                                           (name, values[-1] if values else "")).fetchone():
            values.append(row[0])
        return values

    def failures(self) -> list[Json]:
        return sorted(({"source": json.loads(source), "error": json.loads(error)} for source, error in
                       self.database.execute("SELECT source, error FROM gpkgext_failures")),
                      key=lambda failure: str(failure["source"]))

    def outdated(self) -> list[str]:
        return [digest for digest, in self.database.execute("SELECT id FROM gpkgext_summaries WHERE outdated")]
