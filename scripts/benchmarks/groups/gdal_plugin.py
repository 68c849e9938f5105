"""The same command in GDAL, with our plugin and without."""
import sys

from ..bench import SIDE, Bench, Figures, group
from ..scenes import GDAL_NPJE
from ..timing import BUILD, Command, Figure

# Each prints its own time, since importing GDAL takes longer than our share of the work.
TIMED = """
import random, sys, time
{imports}
start = time.perf_counter()
{work}
open(sys.argv[2], "w").write(str(time.perf_counter() - start))
"""
LINES = TIMED.format(imports="from osgeo import gdal", work="""
dataset = gdal.Open(sys.argv[1])
for y in range(dataset.RasterYSize):
    dataset.GetRasterBand(1).ReadRaster(0, y, dataset.RasterXSize, 1)""")
WINDOWS = TIMED.format(imports="import rasterio", work="""
dataset, chance = rasterio.open(sys.argv[1]), random.Random(1)
for _ in range(32):
    dataset.read(window=rasterio.windows.Window(*(chance.randrange(dataset.width - 512) for _ in "xy"), 512, 512))""")


@group("plugin")
def plugin(bench: Bench) -> Figures:
    def both(*words: object) -> tuple[Command, Command]:
        plain = bench.gdal(*words)["GDAL"]
        return Command(words, {**plain.env, "GDAL_DRIVER_PATH": str(BUILD / "gdalplugins")}), plain

    def compare(work: str, target: float | None, *words: object) -> Figure:
        ours, theirs = both(*words)
        return bench.timer.compare(f"With the plugin: {work}", target, ours, {"GDAL": theirs})

    def compare_script(work: str, target: float, script: str, side: int) -> Figure:
        def seconds(command: Command) -> float:
            bench.timer.run(command)
            return float(bench.out("time").read_text())

        commands = both(sys.executable, "-c", script, bench.scenes.encoded(side), bench.out("time"))
        runs = [[seconds(command) for command in commands] for _ in range(bench.timer.runs)]
        ours, theirs = (sorted(times)[len(times) // 2] for times in zip(*runs))
        return Figure(f"With the plugin: {work}", theirs / ours, target, ours=ours, peers={"GDAL": theirs})

    source = bench.scenes.encoded(SIDE)
    yield compare("gdal_translate to 16 bits", 5, "gdal_translate", "-co", "NBITS=16", source, bench.out("a.tif"))
    yield compare("gdal_translate, which packs 11 bits", 5, "gdal_translate", source, bench.out("a.tif"))
    yield compare_script("reading line by line", 4, LINES, SIDE)
    yield compare_script("random 512-pixel windows in rasterio", 10, WINDOWS, 13312)
    yield compare("gdalwarp", None, "gdalwarp", "-t_srs", "EPSG:3857", bench.scenes.located(SIDE), bench.out("a.tif"))
    tiff, out = bench.scenes.tiff(SIDE), bench.out("a.ntf")
    ours = both("gdal_translate", "-of", "NITFKIT", "-co", "BITS=11", tiff, out)[0]
    yield bench.timer.compare("With the plugin: writing NPJE", None, ours, bench.gdal("gdal_translate", *GDAL_NPJE,
                                                                                      tiff, out))
