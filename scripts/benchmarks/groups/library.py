"""A library of 100,000 items. They are copies of one item's JSON, all over the Earth, with no images."""
import hashlib
import json
import random
import shutil
import time
from pathlib import Path

from ..bench import Bench, Figures, group
from ..timing import Command, Figure

ITEMS = 100_000


def fill(library: Path) -> None:
    item, chance = json.loads(next(library.glob("items/*/*/item.json")).read_text()), random.Random(1)
    for number in range(ITEMS):
        item["id"] = digest = hashlib.sha256(b"%d" % number).hexdigest()
        x, y = round(chance.uniform(-179, 179), 6), round(chance.uniform(-70, 70), 6)
        item["bbox"] = [x, y, x + 0.25, y + 0.25]
        item["geometry"]["coordinates"] = [[[x, y], [x + 0.25, y], [x + 0.25, y + 0.25], [x, y + 0.25], [x, y]]]
        item["properties"].update({"nitf:sources": [f"/deliveries/{number // 1000}/scene-{number}.ntf"],
                                   "datetime": f"{2000 + number % 25}-06-01T00:00:00Z"})
        (folder := library / "items" / digest[:2] / digest).mkdir(parents=True)
        (folder / "item.json").write_text(json.dumps(item))


@group("library")
def large_library(bench: Bench) -> Figures:
    library, source = bench.scenes.folder / "library", bench.scenes.located(2048)
    shutil.rmtree(library, ignore_errors=True)
    Command(["nitf-ingest", source, library]).run()
    fill(library)
    (library / "catalog.gpkg").unlink()
    yield Figure("Index 100,000 items anew", Command(["nitf-ingest", source, library]).run(), unit=" s")
    search = Command(["nitf-search", library, "--lonlat", "0,40,20,50", "--from", "2010", "--where",
                      "classification=UNCLASSIFIED"])
    yield Figure("Search 100,000 items", bench.timer.seconds(search), 0.3, True, " s")

    def add(number: int) -> float:
        new = bench.scenes.folder / "new.ntf"
        Command(["nitf-repack", source, new, "--overwrite", "--set", f"FTITLE={number} {time.time()}"]).run()
        return Command(["nitf-ingest", new, library]).run()

    yield Figure("Add one file to 100,000", sorted(map(add, range(3)))[1], 3, True, " s")
    if shutil.which("chromium"):
        def browse(address: str) -> Command:
            return Command(["chromium", "--headless", "--no-sandbox", f"--user-data-dir={bench.out('browser')}",
                            "--dump-dom", address])

        page, blank = bench.timer.in_turn([browse(f"file://{library}/index.html"), browse("about:blank")])
        yield Figure("Open their page, over an empty one", page - blank, 2, True, " s")
    shutil.rmtree(library)
