"""index.html, which works offline.

A small library has all its cards in the page. A large one has a short row for each item there, and its cards in
page/AB.js, which the page loads as it shows them.
"""
import json
from collections.abc import Iterable
from pathlib import Path

from .library import Json

FINDINGS_ON_PAGE = 20
MOST_CARDS_IN_PAGE = 2000
KEY_LENGTH = 14


def inert(value: object) -> bytes:
    """With no "<" in it, no text from a file can end the script element."""
    return json.dumps(value, separators=(",", ":")).replace("<", "\\u003c").encode()


def card(item: Json) -> Json:
    properties = item["properties"]
    findings = [f"{finding['severity']}: {finding['message']}" for finding in properties["nitf:findings"]
                if finding["severity"] != "note"]
    left_out = ("nitf:findings", "nitf:warnings", "created")
    return {**{name.removeprefix("nitf:"): value for name, value in properties.items() if name not in left_out},
            "findings": (findings + properties["nitf:warnings"])[:FINDINGS_ON_PAGE], "bbox": item.get("bbox"),
            "finding_count": len(findings) + len(properties["nitf:warnings"]), "geometry": item["geometry"],
            "links": {**{name: asset["href"] for name, asset in item["assets"].items()},
                      "STAC": item["links"][1]["href"]}}


def row(item: Json) -> list[object]:
    """What the page needs to filter an item and to draw it on the map."""
    shown, is_dated = card(item), item["properties"]["nitf:datetime_source"] != "ingest"
    days = [(shown["datetime"] or shown[f"{end}_datetime"])[:10] if is_dated else "" for end in ("start", "end")]
    words = [*shown["sources"], *map(shown.get, ("description", "platform", "sensor", "category")),
             *shown.get("instruments", ()), *(text for text in shown["markings"].values()
                                              if text != shown["classification"])]
    return [item["id"][:KEY_LENGTH], shown["title"], shown["classification"], shown.get("compression"),
            shown.get("profile"), "damaged" if shown["damaged"] else "valid" if shown["valid"] else "not valid", *days,
            shown["bbox"] and [round(value, 4) for value in shown["bbox"]],
            " ".join(dict.fromkeys(filter(None, words)))]


def cards_script(documents: Iterable[bytes]) -> bytes:
    items = map(json.loads, documents)
    return b"addCards(%s);\n" % inert({item["id"][:KEY_LENGTH]: card(item) for item in items})


def page(facts: Json, name: str, entries: Iterable[bytes]) -> Iterable[bytes]:
    """`entries` are the cards, if `name` is "items", or the "rows"."""
    here = Path(__file__).parent
    head, tail = (here / "index.html").read_bytes().split(b"@LIBRARY@")
    yield head.replace(b"@COASTLINES@", (here / "coastlines.json").read_bytes())
    yield b'%s,"%s":[%s]}' % (inert(facts)[:-1], name.encode(), b",".join(entries))
    yield tail
