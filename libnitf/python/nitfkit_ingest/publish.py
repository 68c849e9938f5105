"""The catalogue and the page. They are written from the index, so any run can write them again."""
import contextlib
import itertools
import json
import shutil
import sqlite3
from collections.abc import Iterable, Iterator

from . import page, stac
from .index import PREFIXES, Index, stamp
from .library import Json, Library, to_json

FILES = ("items.json", "failures.json", "index.html", "catalog.json")


def spliced(holder: Json, members: Iterable[bytes]) -> Iterator[bytes]:
    """The JSON of `holder`, whose last member is a list, with more at the end of that list."""
    text = to_json(holder)[:-len(b"]}\n")]
    yield text
    separator, waiting = b"" if text.endswith(b"[") else b", ", iter(members)
    while some := list(itertools.islice(waiting, 256)):
        yield separator + b", ".join(some)
        separator = b", "
    yield b"]}\n"


def write_page(library: Library, index: Index, facts: Json, stale: list[str]) -> None:
    folder = library.root / "page"
    if index.count() <= page.MOST_CARDS_IN_PAGE:
        cards = (page.inert(page.card(json.loads(document))) for document in index.documents())
        library.write_parts(library.root / "index.html", page.page(facts, "items", cards))
        shutil.rmtree(folder, ignore_errors=True)
        return
    folder.mkdir(exist_ok=True)
    for prefix in PREFIXES:
        if prefix in stale or not (folder / f"{prefix}.js").exists():
            library.write(folder / f"{prefix}.js", page.cards_script(index.documents(prefix)))
    rows = (row for row, in index.database.execute("SELECT page_row FROM gpkgext_summaries"))
    library.write_parts(library.root / "index.html", page.page(facts, "rows", rows))


def write_files(library: Library, index: Index) -> None:
    stale = index.state.get("stale", "").split()
    if not stale and all(index.state.get(name) == stamp(library.root / name) != "" for name in FILES):
        return
    markings, failures = index.values_of("nitf:markings"), index.failures()
    library.write_parts(library.root / "items.json", spliced({"type": "FeatureCollection", "features": []},
                                                             index.documents()))
    index.state["items.json"] = stamp(library.root / "items.json")
    index.commit()
    library.write(library.root / "failures.json", to_json({"failures": failures}))
    write_page(library, index, {"classification": stac.highest(markings), "markings": markings, "failures": failures},
               stale)
    root = {"type": "Catalog", "stac_version": stac.STAC_VERSION, "id": "nitfkit-library",
            "description": "Imagery catalogued by nitf-ingest.",
            "nitf:classification": stac.highest(markings), "nitf:all_markings": markings,
            "links": [{"rel": "root", "href": "./catalog.json", "type": "application/json"},
                      {"rel": "alternate", "href": "./index.html", "type": "text/html"}]}
    links = (link for link, in index.database.execute("SELECT link FROM gpkgext_summaries"))
    library.write_parts(library.root / "catalog.json", spliced(root, links))
    index.state.update({"stale": "", **{name: stamp(library.root / name) for name in FILES}})
    index.commit()


def publish_from(library: Library, index: Index) -> tuple[int, list[str]]:
    with contextlib.closing(index.database):
        index.update(completing=True)
        write_files(library, index)
        return index.count(), index.outdated()


def publish(library: Library) -> tuple[int, list[str]]:
    """Returns the number of items, and the ids of those that should be described again.

    The lock makes the last run to finish see the work of all."""
    with library.locked():
        with contextlib.suppress(sqlite3.DatabaseError):
            if (index := Index.open(library)) and index.state["complete"]:
                return publish_from(library, index)
        return publish_from(library, Index.rebuild(library, completing=True))
