"""Jobs that copy or read a file without decoding all of it."""
from pathlib import Path

from ..bench import SIDE, Bench, Figures, group
from ..scenes import GDAL_NPJE
from ..timing import Command, Figure


@group("repack")
def repack(bench: Bench) -> Figures:
    def against_gdal(work: str, target: float, source: Path, ours: list[object], theirs: list[object]) -> Figure:
        peer = bench.gdal("gdal_translate", *GDAL_NPJE, *theirs, source, bench.out("a.ntf"))
        return bench.timer.compare(work, target, bench.ours("nitf-repack", source, "a.ntf", *ours), peer)

    small, window = bench.scenes.encoded(SIDE), "1024,1024,3072,3072"
    yield against_gdal("Chip 3072 pixels on tiles", 100, small, ["--window", window], ["-srcwin", *window.split(",")])
    large = bench.scenes.encoded(13312)
    yield against_gdal("Chip 4096 pixels off tiles", 20, large, ["--window", "700,900,4096,4096"],
                       ["-srcwin", 700, 900, 4096, 4096])
    yield against_gdal("Copy at two reductions", 50, small, ["--reduce", 2], ["-outsize", "25%", "25%"])

    chip = bench.scenes.made("chip.ntf", lambda out: ["nitf-repack", small, out, "--window", window])
    chips = [bench.ours("nitf-repack", source, "a.ntf", "--window", window) for source in (small, large)]
    near, far, copy = bench.timer.in_turn([*chips, Command(["cp", "--reflink=never", chip, bench.out("a.ntf")])])
    yield Figure("Time of the tile chip over a plain copy", near / copy, 3, True, ours=near, peers={"cp": copy})
    yield Figure("Time of that chip from a file ten times larger", far / near, ours=far, peers={"smaller file": near})


@group("container")
def container(bench: Bench) -> Figures:
    file = bench.scenes.encoded(SIDE)
    yield bench.timer.compare("Inspect as JSON", 10, Command(["nitf-info", "--json", file]),
                              bench.gdal("gdalinfo", "-json", file))
    plain = bench.scenes.uncompressed(8192)
    yield bench.timer.compare("Uncompressed 8192 pixels to TIFF", 1, bench.ours("nitf-decode", plain, "a.tif"),
                              bench.gdal("gdal_translate", plain, bench.out("a.tif")))
    large = bench.scenes.encoded(13312)
    seconds = bench.timer.seconds(Command(["nitf-validate", large, "-j", bench.threads]))
    yield Figure("Validate", large.stat().st_size / seconds / 1e6, 500, unit=" MB/s", ours=seconds)


@group("outputs")
def outputs(bench: Bench) -> Figures:
    def over_decoding(work: str, most: float, command: Command, decoding: Command) -> Figure:
        ours, whole = bench.timer.in_turn([command, decoding])
        return Figure(f"Time of {work} over decoding it", ours / whole, most, True, ours=ours,
                      peers={"decoding": whole})

    source = bench.scenes.encoded(SIDE)
    # GDAL refuses a predictor for 11 bits, and forgets the depth if the type changes.
    peer = bench.gdal("gdal_translate", "-ot", "Int16", "-of", "COG", "-co", "COMPRESS=DEFLATE", "-co", "PREDICTOR=2",
                      "-co", f"NUM_THREADS={bench.threads}", source, bench.out("a.tif"))
    yield bench.timer.compare("A Cloud Optimized GeoTIFF", 4, bench.ours("nitf-decode", source, "a.tif", "--cog"), peer)
    yield over_decoding("a grid of 512-pixel chips", 1.5, bench.ours("nitf-decode", source, "chips", "--every", 512),
                        bench.ours("nitf-decode", source, "a.tif"))
    untiled, window = bench.scenes.encoded(8192, "--profile=lpje", "--tile=none"), ("--window", "1001,1003,6000,6000")
    yield over_decoding("a 6000-pixel chip of one tile", 0.5, bench.ours("nitf-repack", untiled, "a.ntf", *window),
                        bench.ours("nitf-decode", untiled, "a.tif", *window))
