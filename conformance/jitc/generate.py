"""The 20 generate scenarios, 1 to 6C."""
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from .codestream import ORDERS, Codestream, need, same
from .container import Nitf, build, square_graphic
from .file_criteria import examine
from .product import PROFILES, Product
from .trial import Case, Pixels, Trial, agree, resemble, scene

BARE = "--no-tlm --no-plt"
POC = "poc=0,0,2,3,3,RLCP poc=0,0,20,33,3,CPRL"
MAIN_POC = " ".join(f"--{change}" for change in POC.split())
LOSSY = "--visually-lossless"


@dataclass(frozen=True)
class Variation:
    """`markers` must then be in the codestream, in the notation of `Codestream.marker_places`."""
    name: str
    options: str = ""
    markers: str = ""
    bands: int = 3
    bits: int = 8
    signed: bool = False
    size: tuple[int, int] = (1090, 70)
    suffix: str = ".ntf"


def overrides(place: str, settings: str) -> str:
    return " ".join(f"--override {place}:{setting}" for setting in settings.split())


def quality_of(options: list[str]) -> str:
    lossy = "--rate" in options or ("--rates" in options and options[options.index("--rates") + 1] != "none")
    return "V" if LOSSY in options else "" if lossy and "--lossless" not in options else "N"


def irep_of(bands: int) -> str:
    return {1: "MONO", 3: "RGB"}.get(bands, "MULTI")


def check_as_asked(stream: Codestream, options: list[str], markers: str) -> None:
    same(set(markers.split()) - stream.marker_places(), set(), "markers that were asked for and are absent")
    style = stream.cod.style
    for option, found in (("--progression", ORDERS[stream.cod.order]), ("--levels", style.levels),
                          ("--block", f"{1 << style.xcb}x{1 << style.ycb}"), ("--tile", stream.xtsiz),
                          ("--offset", f"{stream.xosiz},{stream.yosiz}"), ("--block-style", style.modes),
                          ("--tile-offset", f"{stream.xtosiz},{stream.ytosiz}")):
        if option in options and (wanted := options[options.index(option) + 1]) != "none":
            same(str(found), wanted, option)


def check_pixels(trial: Trial, product: Product, source: Pixels) -> None:
    """OpenJPEG stands in for the plan's trusted interpreter."""
    with trial.subtest(22 if product.quality == "N" else 1):
        if product.quality == "N":
            agree(trial.openjpeg(product.stream), source.planes, "OpenJPEG against the source")
        else:
            resemble(trial.openjpeg(product.stream), source, "OpenJPEG against the source")


def generate(profile: str, variation: Variation, trial: Trial) -> None:
    width, height = (max(side, 256 * (profile == "spje")) for side in variation.size)
    source = scene(width, height, variation.bands, variation.bits, variation.signed)
    options = variation.options.split()
    path = trial.encode(source, ".j2k" if profile == "spje" else variation.suffix, "--profile", profile, *options)
    product = Product(path, profile, quality_of(options), irep_of(variation.bands))
    with trial.subtest(1):
        check_as_asked(product.stream, options, variation.markers)
    examine(trial, product)
    check_pixels(trial, product, source)


def subsampled(profile: str, trial: Trial) -> None:
    full, half = scene(300, 260).planes[0], scene(150, 130).planes[0]
    trial.run("opj_compress", "-i", trial.save(full.tobytes() + half.tobytes(), ".raw"), "-F", "300,260,2,8,u@1x1:2x2",
              "-o", source := trial.path(".j2k"))
    trial.run("nitf-encode", source, output := trial.path(".j2k"), "--profile", profile, "--tile", 256)
    examine(trial, product := Product(output, profile))
    check_pixels(trial, product, Pixels([full, half]))


def empty_tiles(profile: str, trial: Trial) -> None:
    source = scene(2100, 40)
    source.planes[0][:, 1024:2048] = 0
    product = Product(trial.encode(source, ".ntf", "--profile", profile, "--nodata", 0), profile)
    with trial.subtest(20):
        stream = product.stream
        same((stream.xsiz, stream.ysiz, stream.xtsiz, stream.coded_tiles()), (2100, 40, 1024, [0, 2]), "grid and tiles")
        agree(trial.openjpeg(stream), source.planes, "OpenJPEG against the source")
    examine(trial, product)


def several_codestreams(trial: Trial) -> None:
    source = scene(200, 600)
    path = trial.encode(source, ".ntf", "--profile", "profile1", "--tile", 256, "--segment-rows", 256)
    examine(trial, product := Product(path, "profile1"))
    with trial.subtest(21):
        strips = [trial.openjpeg(Codestream(image.codestream))[0] for image in product.nitf.images]
        same(len(strips), 3, "image segments")
        agree([np.concatenate(strips)], source.planes, "the segments in OpenJPEG against the source")


def with_other_segments(trial: Trial, pixels: Pixels, *options: str) -> Product:
    """A graphic comes from a NITF input; a text, a DES and a TRE from the command line."""
    images = Nitf(trial.encode(pixels, ".ntf").read_bytes()).images
    source = trial.save(build([*images, square_graphic(2, 4, 4, 12, (255, 0, 0))]), ".nsf")
    trial.run("nitf-encode", source, output := trial.path(".nsf"), "--text", trial.save(b"One\nTwo\n", ".txt"), "--des",
              f"TEST_DES={trial.save(b'payload', '.bin')}", "--tre", f"TESTAA={trial.save(b'value', '.bin')}", *options)
    return Product(output, options[1], quality_of(list(options)), irep_of(len(pixels.planes)))


def other_segments(profile: str, trial: Trial) -> None:
    examine(trial, product := with_other_segments(trial, source := scene(256, 256), "--profile", profile))
    check_pixels(trial, product, source)
    with trial.subtest(54):
        same([segment.data for segment in product.nitf.segments[1:]],
             [square_graphic(2, 4, 4, 12, (255, 0, 0)).data, b"One\r\nTwo\r\n", b"payload"], "the segments' data")
        same(product.fields.tres["TESTAA"], b"value", "the TRE")


def wrapped_jp2(trial: Trial) -> None:
    source = trial.encode(pixels := scene(256, 256), ".jp2", "--profile", "lpje")
    trial.run("nitf-encode", source, output := trial.path(".ntf"), "--wrap", "--profile", "lpje")
    examine(trial, product := Product(output, "lpje"))
    check_pixels(trial, product, pixels)


def clevel(level: int, width: int, bands: int, trial: Trial) -> None:
    source = scene(width, 8, bands, busy=False)
    examine(trial, product := Product(trial.encode(source, ".ntf"), "npje", irep=irep_of(bands)))
    check_pixels(trial, product, source)
    with trial.subtest(55):
        need(product.nitf.header.numbers("CLEVEL") == (level,), f"CLEVEL {level}")


def variations() -> dict[str, list[Variation]]:
    v, small = Variation, (300, 200)
    qualities = [v("lossless"), v("visually lossless", LOSSY, bands=1, bits=11, suffix=".nsf"),
                 v("lossy", "--rate 2.5", bands=1)]
    fixed = [*qualities, v("bypass, signed", "--block-style 1", bands=1, bits=16, signed=True),
             v("30 bits", bands=1, bits=30), v("rows of tiles", bands=1, size=(1030, 1030))]
    wide = [*qualities, *(v(order, f"--progression {order} --tile 256", size=(300, 270)) for order in ORDERS),
            v("offsets", "--tile 512 --offset 301,77 --tile-offset 45,9 --levels 3 --precincts 128x64,32"),
            v("tile-parts", "--tile 1024 --tile-parts layer --block 16x64 --block-style 63", bands=1),
            v("9000 wide", bands=1, size=(9000, 40)),
            v("beyond Profile-1", "--tile 1536 --block 256x16 --levels 0 --rates none", bands=1, suffix=".j2k")]
    steps, tile_steps = f"{LOSSY} --override band=2:step=1", overrides("tile=1", "step=0.75 comment=Second")
    main = [v("steps and comments", f"{steps} --comment Text --binary-comment 00ff90", "QCC COM TLM")]
    tile = [v("steps and comments", f"{LOSSY} {tile_steps} --override tile=1:band=3:step=0.625",
              "tile:QCD tile:QCC tile:COM tile:PLT")]
    region = [v("region", "--roi 20,10,40,30", "RGN")]
    tile_region = [v("region", "--roi 1030,10,40,30 --override tile=1:roi-shift=14", "tile:RGN")]
    styles = [v("coding styles", f"--tile 1024 {overrides('tile=1', 'progression=PCRL block=32')} "
                "--override tile=1:band=2:block=16", "tile:COD tile:COC")]
    tile_order = [v("progression change", overrides("tile=1", POC), "tile:POC")]
    resilient = [v(name, options, name.replace("and", ""), size=small)
                 for name, options in (("SOP", "--sop"), ("EPH", "--eph"), ("SOP and EPH", "--sop --eph"))]
    plm = [v("PLM", "--plm --rates 1,2 --lossless", "PLM TLM")]
    return {
        "1": [*(v(order, f"{BARE} --progression {order} --tile 128 --precincts 32 --rates 1 --lossless", size=small)
                for order in ORDERS),
              v("visually lossless", f"{BARE} {LOSSY}"), v("lossy", f"{BARE} --rates 1,3 --quantization derived"),
              v("offsets", f"{BARE} --offset 301,77 --tile-offset 45,9 --tile 512 --block 32x8"),
              v("no levels, 1 bit", f"{BARE} --levels 0", bands=1, bits=1, size=(100, 90)),
              v("32 levels", f"{BARE} --levels 32", bands=1, size=small),
              v("one tile", f"{BARE} --tile none", bands=1, bits=12, signed=True, size=(2040, 70)),
              v("12 bands", f"{BARE} --tile-parts component", bands=12, size=(64, 64), suffix=".nsf")],
        "1A": [*main, *region, *plm, v("COC", "--override band=2:block=16", "COC"), v("POC", MAIN_POC, "POC"),
               v("PPM and EPH", "--ppm --eph", "PPM EPH"), v("CRG", "--crg 0,0 --crg 32768,0 --crg 0,32768", "CRG")],
        "1B": [*tile, *tile_region, *styles, *tile_order,
               v("PPT and EPH", "--ppt --override tile=1:eph --tile-parts resolution", "tile:PPT EPH")],
        "1C": [*resilient, v("SOP with packed headers", "--sop --eph --ppt", "SOP tile:PPT", size=small)],
        "2": fixed, "2A": main + region, "2B": tile + tile_region,
        "3": fixed, "3A": main + region, "3B": tile + tile_region,
        "4": [*qualities, v("tiles of 256", "--tile 256 --levels 9 --block 32x64", bands=1, size=(300, 270)),
              v("tiles of 512", "--tile 512 --progression RLCP --tile-parts resolution --block 32x32", bits=16),
              v("one layer", "--rates none", bands=4)],
        "4A": main, "4B": tile,
        "5": wide, "5A": [*main, *plm, v("POC", MAIN_POC, "POC")], "5B": tile + tile_region + styles + tile_order,
        # BPJ2K01.10 forbids the POC that the plan lists for 6A.
        "6": wide, "6A": main + plm,
        "6B": [*styles, *(v(t.name, f"--tile 1024 {t.options}", t.markers) for t in tile + tile_region),
               v("EPH", "--tile 1024 --override tile=1:eph", "tile:COD EPH")],
        "6C": resilient}


def cases() -> Iterator[Case]:
    for scenario, listed in variations().items():
        for variation in listed:
            yield Case(scenario, variation.name, 1, partial(generate, PROFILES[int(scenario[0]) - 1], variation))
    for number, profile in enumerate(PROFILES[:5], 1):
        yield Case(str(number), "empty tiles", 20, partial(empty_tiles, profile))
        yield Case(str(number), "other segments", 54, partial(other_segments, profile))
    yield Case("1", "several codestreams", 21, several_codestreams)
    yield Case("5", "from a JP2", 25, wrapped_jp2)
    yield Case("5", "subsampled", 33, partial(subsampled, "lpje"))
    yield Case("6", "subsampled", 33, partial(subsampled, "spje"))
    for level, width, bands in ((3, 2048, 9), (5, 2049, 1), (5, 8, 10), (5, 8192, 1), (6, 8193, 1), (6, 65536, 1),
                                (7, 65537, 1), (7, 8, 256)):
        yield Case("2", f"CLEVEL at {width} x 8 x {bands}", 55, partial(clevel, level, width, bands))
