"""The 30 repack scenarios, 13A to 18E, with subtests 84 to 90.

Each output takes the generate subtests again, and its packets are compared with the input's byte for byte.
"""
import json
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

from .codestream import ORDERS, bodies, ceil_div, need, same
from .container import J2klra
from .file_criteria import examine
from .generate import LOSSY, overrides, quality_of, with_other_segments
from .packets import PacketId
from .product import PROFILES, Product
from .trial import Argument, Case, Pixels, Trial, agree, crop, listed, resemble, scene

TILES = {"profile1": 256, "npje": 1024, "epje": 1024, "tpje": 256, "lpje": 256, "spje": 256}
# Table E-3 wants every optional marker through the Profile-1 scenarios; PPM and PPT exclude each other.
EVERY_MARKER = ("--sop --eph --roi 20,20,40,40 --comment Kept --crg 0,0 --crg 9,9 --crg 7,7 --colour-transform off "
                f"--override band=2:block=32 --override band=3:guard-bits=3 {overrides('tile=1', 'block=16')} "
                "--poc 0,0,2,3,3,RLCP --poc 0,0,20,33,3,LRCP")
# For scenario E: the options, the progression they give, and the encoding that the output then meets.
REORDERINGS = {"profile1": [("--progression RPCL", "RPCL", "profile1"), ("--progression CPRL", "CPRL", "profile1")],
               "npje": [("--profile epje", "RLCP", "epje"), ("--progression PCRL", "PCRL", "lpje")],
               "epje": [("--profile npje", "LRCP", "npje")], "tpje": [("--progression RLCP", "RLCP", "tpje")],
               "lpje": [("--progression PCRL", "PCRL", "lpje"), ("--profile tpje", "LRCP", "tpje")],
               "spje": [("--progression CPRL", "CPRL", "spje")]}
Renaming = Callable[[PacketId], PacketId | None]
Operation = Callable[[Trial, Product, Pixels], None]


def repack(trial: Trial, wanted: Product, *options: Argument) -> Product:
    """`wanted` is the input, with the changes that the options should bring."""
    trial.run("nitf-repack", wanted.path, output := trial.path(wanted.path.suffix), *options)
    examine(trial, result := replace(wanted, path=output, parsed=True, messages=trial.messages))
    return result


def check_copied(old: Product, new: Product, tiles: dict[int, int] | None = None,
                 rename: Renaming = lambda packet: packet) -> None:
    """`tiles` maps new indexes to old ones; `rename` gives an old packet's new identity, or None if it is dropped."""
    for tile, origin in (tiles or {tile: tile for tile in old.stream.tiles}).items():
        wanted = {rename(p.id): (p.header, p.body) for p in old.tile_packets(origin) if rename(p.id)}
        need({p.id: (p.header, p.body) for p in new.tile_packets(tile)} == wanted and wanted,
             f"tile {tile} holds the input's packets, not recoded")


def check_kept(old: Product, new: Product) -> None:
    same(bodies(new.stream.main, "COM"), bodies(old.stream.main, "COM"), "the comments")
    if old.is_nitf:
        for kind in ("TE", "DE"):
            same(new.nitf.of_kind(kind), old.nitf.of_kind(kind), f"the {kind} segments")
        is_resized = new.stream.extent() != old.stream.extent()
        need(new.nitf.of_kind("SY") == old.nitf.of_kind("SY") or (is_resized and "graphic" in new.messages),
             "the graphic is kept, or a warning says that it no longer fits")
        before, after = (J2klra.of(product.fields.tres["J2KLRA"]) for product in (old, new))
        same((after.original, after.layers), (before.original, before.layers), "J2KLRA's account of the original")
        same(new.fields.tres["TESTAA"], old.fields.tres["TESTAA"], "a TRE")


def check_ichipb(old: Product, new: Product, scale: int, x: int, y: int) -> None:
    """The centres of the four corner pixels, in the chip and in the full image, and that image's size."""
    if new.is_nitf:
        tre, (width, height) = new.fields.tres["ICHIPB"], new.stream.extent()
        points = [(float(tre[at:at + 12]), float(tre[at + 12:at + 24])) for at in range(16, 208, 24)]
        corners = [(row, column) for row in (0, height - 1) for column in (0, width - 1)]
        same((tre[:2], float(tre[2:12])), (b"00", scale), "ICHIPB's XFRM_FLAG and SCALE_FACTOR")
        same(points[:4], [(row + 0.5, column + 0.5) for row, column in corners], "ICHIPB's points in the chip")
        same(points[4:], [(y + row * scale + 0.5, x + column * scale + 0.5) for row, column in corners],
             "ICHIPB's points in the full image")
        same((int(tre[216:]), int(tre[208:216])), old.stream.extent(), "ICHIPB's FI_COL and FI_ROW")


def fewer_resolutions(trial: Trial, old: Product, _: Pixels) -> None:
    new = repack(trial, replace(old, quality="", reduction=2), "--reduce", 2)
    with trial.subtest(84):
        levels = old.stream.cod.style.levels - 2
        same((new.stream.xsiz, new.stream.steps(), new.stream.cod.style.levels), (old.stream.xsiz, (4, 4), levels),
             "Xsiz, XRsiz, YRsiz and the levels")
        need(bodies(old.stream.main, "QCD")[0].startswith(bodies(new.stream.main, "QCD")[0]), "the steps that remain")
        check_copied(old, new, rename=lambda packet: packet if packet.resolution <= levels else None)
        check_kept(old, new)
        check_ichipb(old, new, 4, 0, 0)
        agree(trial.openjpeg(new.stream), trial.openjpeg(old.stream, "-r", 2), "against the reduced input")


def fewer_layers(trial: Trial, old: Product, _: Pixels) -> None:
    new = repack(trial, replace(old, quality=""), "--layers", 9)
    with trial.subtest(85):
        same(new.stream.cod.layers, 9, "the layers")
        check_copied(old, new, rename=lambda packet: packet if packet.layer < 9 else None)
        check_kept(old, new)
        agree(trial.openjpeg(new.stream), trial.openjpeg(old.stream, "-l", 9), "against the input's first layers")


def fewer_bands(trial: Trial, old: Product, _: Pixels) -> None:
    new = repack(trial, replace(old, irep="MULTI"), "--bands", "2,3")
    with trial.subtest(86):
        same(new.stream.components, old.stream.components[1:], "the components")
        check_copied(old, new, rename=lambda p: p._replace(component=p.component - 1) if p.component else None)
        check_kept(old, new)
        agree(trial.openjpeg(new.stream), trial.openjpeg(old.stream)[1:], "against the input's bands")


def fewer_colours(trial: Trial, old: Product, pixels: Pixels) -> None:
    """No packet holds one colour alone, so these are coded again."""
    need(old.stream.cod.mct, "a colour transform in the input")
    new = repack(trial, replace(old, irep="MULTI"), "--bands", "2,3")
    with trial.subtest(86):
        same((new.stream.components, new.stream.cod.mct), (old.stream.components[1:], 0), "the components")
        check_kept(old, new)
        agree(trial.openjpeg(new.stream), pixels.planes[1:], "against the source's bands")


def check_inner_blocks(old: Product, new: Product) -> None:
    """Tile 0 is cut. Bytes of its longest packet must still be there, from the blocks that the cut cannot reach."""
    kept = b"".join(packet.body for packet in new.tile_packets(0))
    body = max((packet.body for packet in old.tile_packets(0)), key=len)
    found = sum(body[at:at + 16] in kept for at in range(0, len(body) - 16, 16))
    need(found * 16 > len(body) // 20, "the code-blocks inside a cut tile are copied")


def new_order(options: str, order: str, profile: str, trial: Trial, old: Product, _: Pixels) -> None:
    new = repack(trial, replace(old, profile=profile), *options.split())
    with trial.subtest(90):
        same({ORDERS[new.stream.tile_cod(tile).order] for tile in new.stream.tiles}, {order}, "the progression")
        need([p.id for p in new.tile_packets(0)] != [p.id for p in old.tile_packets(0)], "packets in another order")
        check_copied(old, new)
        check_kept(old, new)
        agree(trial.openjpeg(new.stream), trial.openjpeg(old.stream), "against the input")


def chip(subtest: int, trial: Trial, old: Product, pixels: Pixels) -> None:
    """Every window holds the input's tile 1 whole. Only tiles that it cuts may be recoded."""
    side = old.stream.xtsiz
    window = {87: (side, 0, side + 70, side + 90), 88: (side - 37, 0, side + 60, side + 21),
              89: (side - 128, 0, side + 192, side + 64)}[subtest]
    if old.profile == "tpje" and subtest != 87:
        with trial.subtest(subtest):  # BPJ2K01.10 allows TPJE only chips of whole tiles.
            trial.run("nitf-repack", old.path, trial.path(".nsf"), "--window", listed(*window), status=(1,))
            need("TPJE" in trial.messages, "the refusal names the encoding")
        new = repack(trial, replace(old, profile="lpje"), "--window", listed(*window), "--profile", "lpje")
    else:
        new = repack(trial, old, "--window", listed(*window))
    with trial.subtest(subtest):
        same((new.stream.extent(), new.stream.xtsiz, len(new.stream.tiles)),
             (window[2:], side, 2 * ceil_div(window[0] % side + window[2], side)), "the size, XTsiz and the tiles")
        check_copied(old, new, {0: 1, 1: 2, 2: 4, 3: 5} if subtest == 87 else {1: 1})
        if subtest == 89:
            check_inner_blocks(old, new)
        check_kept(old, new)
        check_ichipb(old, new, 1, *window[:2])
        need(not new.is_nitf or new.fields.numbers("ILOC_ROW", "ILOC_COLUMN") == (0, 0), "ILOC at the origin")
        wanted = crop(pixels.planes, *window)
        if old.quality == "N":
            agree(trial.openjpeg(new.stream), wanted, "against the source")
        else:
            resemble(trial.openjpeg(new.stream), Pixels(wanted), "against the source")


def keep_first_tile(outside_layers: int, trial: Trial, old: Product, pixels: Pixels) -> None:
    point = trial.save(json.dumps({"type": "Point", "coordinates": [5, 5]}).encode(), ".geojson")
    options = ["--outside-layers", str(outside_layers)] if outside_layers else []
    new = repack(trial, replace(old, quality="") if options else old, "--keep", point, "--keep-units=pixels", *options)
    with trial.subtest(85 if options else 87):
        same(new.stream.extent(), old.stream.extent(), "the size")
        check_copied(old, new, {0: 0})
        same([p.body for p in new.tile_packets(1) if p.body],
             [p.body for p in old.tile_packets(1) if p.body and p.id.layer < outside_layers], "the other tile")
        first = (0, 0, old.stream.xtsiz, 90)
        agree(crop(trial.openjpeg(new.stream), *first), crop(pixels.planes, *first), "the tile that is kept")


def several_codestreams(options: str, trial: Trial) -> None:
    """The segments of one image must still be coded alike afterwards."""
    path = trial.encode(scene(200, 600, 2), ".nsf", "--profile", "profile1", "--tile", 256, "--segment-rows", 256)
    wanted = Product(path, "profile1", "" if "--reduce" in options or "--layers" in options else "N",
                     "MONO" if "--bands" in options else "MULTI", reduction=int("--reduce" in options))
    same(len(repack(trial, wanted, *options.split()).nitf.images), 3, "image segments")


def run(profile: str, options: str, operation: Operation, is_grid: bool, trial: Trial) -> None:
    """The input is two tiles of three bands, or for chipping three by two tiles of one band."""
    side = TILES[profile]
    pixels = scene(2 * side + 70, side + 90, busy=side < 1024) if is_grid else scene(side + 70, 90, 3)
    arguments = f"--profile {profile} {options if '--tile ' in options else f'--tile {side} {options}'}".split()
    if profile == "spje":
        operation(trial, Product(trial.encode(pixels, ".j2k", *arguments), profile, quality_of(arguments)), pixels)
    else:
        operation(trial, with_other_segments(trial, pixels, *arguments), pixels)


def cases() -> Iterator[Case]:
    for number, profile in enumerate(PROFILES, 13):
        plain = "--colour-transform off" + " --precincts none" * (profile == "lpje")
        inputs = {"lossless": plain, "visually lossless": f"{plain} {LOSSY}"}
        if profile == "profile1":
            inputs |= {"every marker, PPM": f"{EVERY_MARKER} --ppm", "every marker, PPT": f"{EVERY_MARKER} --ppt --plm"}
        operations: list[tuple[str, str, int, Operation]] = [
            ("A", "", 84, fewer_resolutions), ("B", "", 85, fewer_layers), ("C", "", 86, fewer_bands),
            *(("E", f"{row[0][2:]}, ", 90, partial(new_order, *row)) for row in REORDERINGS[profile])]
        for name, options in inputs.items():
            for letter, prefix, subtest, operation in operations:
                work = partial(run, profile, options, operation, False)
                yield Case(f"{number}{letter}", prefix + name, subtest, work)
        if profile != "tpje":
            yield Case(f"{number}C", "colour transform", 86, partial(run, profile, "", fewer_colours, False))
        # With its defaults, a Profile-1 file would meet TPJE too, and be held to whole tiles.
        grid = "--precincts 128" * (profile == "profile1")
        chips = [("on tiles", 87, grid), ("off tiles", 88, grid), ("on code-blocks", 89, grid)]
        for name, subtest, options in chips + [("off tiles, lossy", 88, f"{grid} {LOSSY}")] * (TILES[profile] < 1024):
            yield Case(f"{number}D", name, subtest, partial(run, profile, options, partial(chip, subtest), True))
        yield Case(f"{number}D", "emptied tile", 87, partial(run, profile, "", partial(keep_first_tile, 0), False))
        yield Case(f"{number}B", "by region", 85, partial(run, profile, "", partial(keep_first_tile, 6), False))
    marked = "--sop --eph --ppt --plm --roi 300,20,40,40 --comment Kept --crg 9,9 --override tile=1:block=16"
    for name, subtest in (("on tiles, many markers", 87), ("off tiles, many markers", 88)):
        yield Case("13D", name, subtest, partial(run, "profile1", marked, partial(chip, subtest), True))
    yield Case("13E", "profile epje, from Profile-1", 90, partial(
        run, "profile1", "--tile 1024", partial(new_order, "--profile epje", "RLCP", "epje"), False))
    for letter, options in zip("ABCE", ("--reduce 1", "--layers 9", "--bands 2", "--progression RPCL")):
        yield Case(f"13{letter}", "several codestreams", 21, partial(several_codestreams, options))
