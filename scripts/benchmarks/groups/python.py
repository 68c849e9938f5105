"""The groups that go through the Python module."""
import importlib
import os
import random
import shutil
import sys
import time
from collections.abc import Callable
from pathlib import Path

from .. import peers
from ..bench import Bench, Figures, group
from ..timing import BUILD, Command, Figure

FILES, WINDOWS, WINDOW = 24, 64, 512

# The same job, with as many files at once as we have threads. It does not validate, and writes no catalogue.
GDAL_INGEST = """
one() {
  out=$1/$(sha256sum < "$2" | cut -c1-64)
  mkdir "$out" && cp "$2" "$out/" && gdalinfo -json "$2" > "$out/info.json" &&
    gdal_translate -q -of PNG -ot Byte -scale -outsize 256 0 "$2" "$out/thumbnail.png"
}
export -f one
mkdir "$2" && find "$1" -type f -print0 | xargs -0 -n 1 -P "$3" bash -c 'one "$@"' - "$2"
"""


@group("ingest")
def ingest(bench: Bench) -> Figures:
    for side in 2048, 4096:
        folder = bench.scenes.folder / f"deliveries-{side}"
        shutil.rmtree(folder, ignore_errors=True)
        folder.mkdir()
        for number in range(FILES):
            Command(["nitf-repack", bench.scenes.encoded(side), folder / f"{number}.ntf", "--set",
                     f"FTITLE=Delivery {number}"]).run()
        peer = Command(["bash", "-c", GDAL_INGEST, "-", folder, bench.out("library"), bench.threads],
                       {"GDAL_NUM_THREADS": "1", "PATH": f"{Path(peers.find('gdalinfo')).parent}:{os.environ['PATH']}"})
        figure = bench.timer.compare(f"Ingest {FILES} NPJE files of {side} pixels", 5,
                                     bench.ours("nitf-ingest", folder, "library"), {"GDAL script": peer})
        yield figure
        yield Figure(f"Ingest NPJE files of {side} pixels", FILES / (figure.ours or 1), unit=" files/s")
        shutil.rmtree(folder)


@group("windows")
def windows(bench: Bench) -> Figures:
    """Both sides keep their default caches, which start empty. The image is larger than ours."""
    from osgeo import gdal
    sys.path.insert(0, str(BUILD / "python"))
    nitfkit = importlib.import_module("nitfkit")
    importlib.import_module("numpy")
    side = 13312
    path, chance = str(bench.scenes.encoded(side)), random.Random(1)
    boxes = [(chance.randrange(side - WINDOW), chance.randrange(side - WINDOW), WINDOW, WINDOW) for _ in range(WINDOWS)]

    def seconds(work: Callable[[], object]) -> float:
        start = time.perf_counter()
        work()
        return (time.perf_counter() - start) / WINDOWS

    def ours(batch: bool) -> float:
        image = nitfkit.open(path, threads=bench.threads).images[0]
        return seconds(lambda: image.read_many(boxes) if batch else [image.read(box) for box in boxes])

    gdal.SetConfigOption("GDAL_NUM_THREADS", str(bench.threads))
    dataset = gdal.Open(path)
    theirs = seconds(lambda: [dataset.ReadAsArray(*box) for box in boxes])
    for how, batch in ("one by one", False), ("in one call", True):
        mine = sorted(ours(batch) for _ in range(bench.timer.runs))[bench.timer.runs // 2]
        yield Figure(f"A random {WINDOW}-pixel window of an open file, {how}", theirs / mine, ours=mine,
                     peers={f"GDAL {gdal.__version__}": theirs})
        yield Figure(f"Random {WINDOW}-pixel windows, {how}", 1 / mine, unit=" windows/s")
