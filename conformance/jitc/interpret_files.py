"""Interpret scenarios 8 to 12 where the container matters: display, TREs, test cases 3 to 6, and Annex G."""
import struct
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

import iso

from .codestream import Codestream, need, same
from .container import J2klra, Nitf, Segment, build, des_segment, square_graphic, text_segment
from .generate import BARE
from .interpret import TILED
from .trial import Case, Pixels, Planes, Trial, agree, crop, read_pnm, scene

# Table D-28: images, graphics, texts and DESs.
MOST_SEGMENTS = {3: (20, 100, 32, 10), 5: (100, 100, 32, 10), 6: (100, 100, 32, 50), 7: (100, 100, 32, 100)}


def image_of(trial: Trial, pixels: Pixels, options: str = "") -> Segment:
    return Nitf(trial.encode(pixels, ".nsf", *options.split()).read_bytes()).images[0]


def saved(trial: Trial, *segments: Segment) -> Path:
    return trial.save(build(segments), ".nsf")


def displayed_bands(trial: Trial) -> None:
    image = image_of(trial, source := scene(90, 70, 4))
    with trial.subtest(78):
        grey = image.edited(IREPBAND1="", IREPBAND2="", IREPBAND3="M", IREPBAND4="")
        agree(trial.display(saved(trial, grey)), [source.planes[2]] * 3, "the band marked M")
        colour = image.edited(IREPBAND1="B", IREPBAND2="", IREPBAND3="G", IREPBAND4="R")
        agree(trial.display(saved(trial, colour)), [source.planes[band] for band in (3, 2, 0)], "bands R, G and B")


def composition(trial: Trial) -> None:
    """The file's order is not the display order, and the top image is attached to the middle one."""
    sources = [scene(120, 100, 3), scene(50, 40, 3), scene(30, 20, 3)]
    base, middle, top = (image_of(trial, source) for source in sources)
    path = saved(trial, top.edited(IDLVL=7, IALVL=4, ILOC_ROW=30, ILOC_COLUMN=35), base,
                 middle.edited(IDLVL=4, IALVL=1, ILOC_ROW=10, ILOC_COLUMN=20))
    wanted = np.array(sources[0].planes)
    wanted[:, 10:50, 20:70] = sources[1].planes
    wanted[:, 40:60, 55:85] = sources[2].planes
    with trial.subtest(78, 81):
        agree(trial.display(path, "--compose"), list(wanted), "the composed picture")


def j2klra_shown(options: tuple[str, ...], trial: Trial) -> None:
    trial.run("nitf-repack", trial.encode(scene(200, 150, 2), ".nsf"), path := trial.path(".nsf"), *options)
    tre = J2klra.of(Nitf(path.read_bytes()).images[0].fields.tres["J2KLRA"])
    with trial.subtest(82):
        shown = next(each["fields"] for each in trial.info(path)["images"][0]["tres"] if each["tag"] == "J2KLRA")
        names = ("ORIG", "NLEVELS_O", "NBANDS_O", "NLAYERS_O", "NLEVELS_I", "NBANDS_I", "NLAYERS_I")
        same([shown[name] for name in names if name in shown], [1, 5, 2, 20, 4, 1, 7] if options else [0, 5, 2, 20],
             "J2KLRA as shown")
        same([(layer["LAYER_ID"], float(layer["BITRATE"])) for layer in shown["LAYERS"]], tre.layers, "its layers")


def tres_shown(trial: Trial) -> None:
    known = "010000000070".ljust(118) + "010.0"
    path = trial.encode(scene(90, 70), ".nsf", "--tre", f"BLOCKA={trial.save(known.encode(), '.bin')}",
                        "--file-tre", f"TESTAA={trial.save(b'unknown', '.bin')}")
    with trial.subtest(81):
        shown = trial.info(path)
        blocka = next(tre["fields"] for tre in shown["images"][0]["tres"] if tre["tag"] == "BLOCKA")
        same((blocka["BLOCK_INSTANCE"], blocka["L_LINES"]), (1, 70), "BLOCKA as shown")
        same([(tre["tag"], tre["text"]) for tre in shown["tres"]], [("TESTAA", "unknown")], "an unknown TRE")


def many_segments(clevel: int, counts: tuple[int, int, int, int], trial: Trial) -> None:
    """Images and graphics each have a cell of 10 x 10 pixels, on a background."""
    images, graphics, texts, extensions = counts
    source, cell = scene(200, 100, 3), scene(10, 10, 3)
    base, inset = image_of(trial, source), image_of(trial, cell)
    wanted, places = np.array(source.planes), [divmod(index, 10) for index in range(100)]
    insets = [inset.edited(IDLVL=2 + index, ILOC_ROW=10 * row, ILOC_COLUMN=10 * column)
              for index, (row, column) in enumerate(places[:images - 1])]
    for row, column in places[:images - 1]:
        wanted[:, 10 * row:10 * row + 10, 10 * column:10 * column + 10] = cell.planes
    squares = [square_graphic(200 + index, 10 * row + 2, 10 * column + 102, 6, (index, 200, 9))
               for index, (row, column) in enumerate(places[:graphics])]
    path = trial.save(build([base, *insets, *squares, *(text_segment(f"Text {n}") for n in range(texts)),
                             *(des_segment(b"DES %d" % n) for n in range(extensions))], clevel), ".nsf")
    with trial.subtest(81):
        shown, picture = trial.info(path), trial.display(path, "--compose")
        same(tuple(len(shown[kind]) for kind in ("images", "graphics", "texts", "des")), counts, "the segments listed")
        same([text["text"] for text in shown["texts"]], [f"Text {n}" for n in range(texts)], "the texts")
        agree(crop(picture, 0, 0, 100, 100), list(wanted[:, :, :100]), "the composed images")
        same([tuple(plane[10 * row + 5, 10 * column + 105] for plane in picture) for row, column in places[:graphics]],
             [(index, 200, 9) for index in range(graphics)], "the graphics' colours")
        agree(trial.decode(path, "--image", images), (cell if images > 1 else source).planes, "the last image")
        if extensions:
            same(trial.run("nitf-info", path, "--extract", f"des:{extensions}", "-o", "-"),
                 b"DES %d" % (extensions - 1), "the last DES")


def length_precedence(trial: Trial) -> None:
    image = image_of(trial, source := scene(200, 150), f"{TILED} {BARE}")
    stream, text = Codestream(image.data), text_segment("Not part of the image. " * 200)
    endless = stream.written([*stream.parts[:-1], replace(stream.parts[-1], psot=0)])
    with trial.subtest(79):
        for data in (endless, image.data + bytes(100)):
            agree(trial.decode(saved(trial, replace(image, data=data), text)), source.planes, "against the source")
        for cut in (image.data[:-600], endless[:-600]):
            path = saved(trial, replace(image, data=cut), text)
            agree(trial.decode(path, status=(3,)), trial.decode(trial.save(cut, ".j2c"), status=(3,)),
                  "a tile-part that claims more than its segment has, against the segment alone")
            after = trial.info(path, status=(3,))["texts"][0]["text"]
            same(after.strip(), text.data.decode().strip(), "the text after it")


def masked(trial: Trial) -> None:
    below, source = scene(300, 200), scene(300, 201)
    above = np.maximum(source.planes[0][:200], 1)
    above[:128, 128:256] = above[150:160, 10:40] = 0
    image = image_of(trial, Pixels([above]), f"{TILED} --nodata 0")
    with trial.subtest(81):
        same((image.fields.text("IC"), image.absent_blocks()), ("M8", [1]), "IC and the block mask")
        agree(trial.decode(saved(trial, image)), [above], "against the source")
        agree(trial.display(saved(trial, image_of(trial, below), image.edited(IDLVL=2)), "--compose"),
              [np.where(above == 0, below.planes[0], above)] * 3, "what shows through a masked block and pad pixels")


def other_compressions(trial: Trial) -> None:
    """GDAL writes the segments that are not JPEG 2000, and its own decoding is the reference."""
    source = scene(96, 64)
    picture = trial.save(b"P5 96 64 255\n" + source.planes[0].tobytes(), ".pgm")
    images, wanted = [image_of(trial, source)], [source.planes[0]]
    for level, code in enumerate(("NC", "C3"), 2):
        trial.run("gdal_translate", "-of", "NITF", "-co", f"IC={code}", picture, made := trial.path(".ntf"))
        trial.run("gdal_translate", "-of", "PNM", made, decoded := trial.path(".pgm"))
        image, = Nitf(made.read_bytes()).images
        images.append(image.edited(IDLVL=level, ILOC_COLUMN=96 * (level - 1)))
        wanted.append(read_pnm(decoded)[0])
    with trial.subtest(81):
        same([image.fields.text("IC") for image in images], ["C8", "NC", "C3"], "the test file's compressions")
        path = saved(trial, *images)
        for number, pixels in enumerate(wanted, 1):
            agree(trial.decode(path, "--image", number), [pixels], f"image {number}", int(number == 3))
        agree(trial.display(path, "--compose"), [np.hstack(wanted)] * 3, "the composed picture", 1)


def box(kind: bytes, *contents: bytes) -> bytes:
    return struct.pack(">I4s", 8 + sum(map(len, contents)), kind) + b"".join(contents)


def jp2(kind: str, has_second: bool, has_unknown: bool, trial: Trial) -> None:
    """A JP2 built here from T.800 Annex I, alone and as an image segment's data."""
    source = scene(90, 70, 1 if kind == "palette" else 3)
    image = image_of(trial, source, "--profile profile1 --colour-transform off")
    wanted: Planes = source.planes
    header = [box(b"ihdr", struct.pack(">IIH4B", 70, 90, len(source.planes), 7, 7, 0, 0)),
              box(b"colr", struct.pack(">3BI", 1, 0, 0, 16))]
    if kind == "palette":
        palette = np.random.default_rng(1).integers(0, 256, (256, 3), np.uint8)
        header += [box(b"pclr", struct.pack(">H4B", 256, 3, 7, 7, 7), palette.tobytes()),
                   box(b"cmap", *(struct.pack(">HBB", 0, 1, column) for column in range(3)))]
        wanted = list(palette[source.planes[0]].transpose(2, 0, 1))
    elif kind == "channels":
        header += [box(b"cdef", struct.pack(">10H", 3, 0, 0, 3, 1, 0, 2, 2, 0, 1)),
                   box(b"res ", box(b"resc", struct.pack(">4H2B", 72, 1, 72, 1, 0, 0)))]
        wanted = source.planes[::-1]
    unknown = box(b"zzzz", box(b"jp2c", b"\xff\x4f")) * has_unknown
    data = (box(b"jP  ", b"\r\n\x87\n") + box(b"ftyp", b"jp2 \0\0\0\0jp2 ") + unknown + box(b"jp2h", *header, unknown)
            + (box(b"xml ", b"<note/>") + box(b"uuid", bytes(20))) * (kind != "minimal") + box(b"jp2c", image.data)
            + (box(b"jp2c", image_of(trial, scene(40, 30)).data) if has_second else b"") + unknown)
    with trial.subtest(83):
        for path in (trial.save(data, ".jp2"), saved(trial, replace(image, data=data))):
            agree(trial.display(path), wanted, f"the {path.suffix} file on display")


def truncated(trial: Trial) -> None:
    source = scene(300, 200)
    whole = trial.encode(source, ".nsf", *TILED.split(), "--rates", "1,2", "--lossless").read_bytes()
    data = Nitf(whole).images[0].data
    stream = Codestream(data)
    lost = 2 + stream.parts[5].psot + stream.parts[4].psot + stream.parts[3].psot // 8
    with trial.subtest(80):
        for path in (trial.save(whole[:-lost], ".nsf"), trial.save(data[:-lost], ".j2c")):
            decoded = trial.decode(path, status=(3,))
            need("warning" in trial.messages, "a warning")
            agree(crop(decoded, 0, 0, 300, 128), crop(source.planes, 0, 0, 300, 128), "the whole tiles")
            agree(crop(decoded, 0, 128, 128, 72), crop(source.planes, 0, 128, 128, 72), "the tile that was cut", 24)


def discrepancies(trial: Trial) -> None:
    image = image_of(trial, source := scene(200, 150, 2, 11), TILED)
    edits: list[dict[str, str | int]] = [
        {"NROWS": 99}, {"NCOLS": 250}, {"PVTYPE": "SI"}, {"PVTYPE": "B"}, {"ABPP": 8, "NBPP": 8}, {"NBPR": 5},
        {"NBPC": 1}, {"NPPBH": 100}, {"NPPBV": 1024}]
    subheaders = {str(edit): image.fields.edited(**edit) for edit in edits}
    subheaders |= {f"{n} bands": image_of(trial, scene(200, 150, n, 11), TILED).subheader for n in (1, 12)}
    for name, subheader in subheaders.items():
        with trial.subtest(79):
            agree(trial.decode(saved(trial, replace(image, subheader=subheader))), source.planes, f"with {name}")
            need("warning" in trial.messages, f"a warning with {name}")


def iso_streams(prefix: str, trial: Trial) -> None:
    if not (trial.setup.data / "iso-15444-4").is_dir():
        trial.outcome.skipped = "the ISO/IEC 15444-4 files are not in the data folder"
        return
    for case in iso.part1_cases(trial.setup.data):
        if case.file.name.startswith(prefix):
            with trial.subtest(56):
                same(iso.failures(case, trial.setup.tools), [], case.file.name)


def iso_jp2_files(trial: Trial) -> None:
    if not (folder := trial.setup.data / "iso-15444-4").is_dir():
        trial.outcome.skipped = "the ISO/IEC 15444-4 files are not in the data folder"
        return
    for number in range(1, 10):
        with trial.subtest(83):
            trial.run("gdal_translate", "-of", "PNM", folder / f"jp2_{number}.tif", reference := trial.path(".pnm"))
            agree(trial.display(folder / f"file{number}.jp2"), read_pnm(reference), f"file{number}.jp2", 4)


def cases() -> Iterator[Case]:
    yield Case("7", "G Profile-0", 56, partial(iso_streams, "p0"))
    yield Case("7", "G Profile-1", 56, partial(iso_streams, "p1"))
    yield Case("11", "G JP2", 83, iso_jp2_files)
    yield Case("8", "2ae", 78, displayed_bands)
    yield Case("8", "2af", 82, partial(j2klra_shown, ()))
    yield Case("8", "2ag", 82, partial(j2klra_shown, ("--reduce=1", "--bands=2", "--layers=7")))
    yield Case("8", "2ah", 81, partial(many_segments, 3, MOST_SEGMENTS[3]))
    yield Case("8", "2ai", 81, tres_shown)
    for clevel in (5, 6, 7):
        yield Case("9", f"3a CLEVEL {clevel}", 81, partial(many_segments, clevel, MOST_SEGMENTS[clevel]))
    for name, counts in (("3b", (100, 0, 0, 0)), ("3c", (1, 100, 0, 0)), ("3d", (1, 0, 32, 0)), ("3e", (1, 0, 0, 100))):
        yield Case("9", name, 81, partial(many_segments, 7, counts))
    yield Case("9", "3b other compressions", 81, other_compressions)
    yield Case("9", "3f", 81, composition)
    yield Case("9", "3g", 81, tres_shown)
    yield Case("9", "3h", 79, length_precedence)
    yield Case("9", "3i", 81, masked)
    for letter in "abc":
        yield Case("10", f"4{letter}", 83, partial(jp2, "minimal", letter == "b", letter == "c"))
        for kind in ("palette", "channels"):
            yield Case("11", f"5{letter} {kind}", 83, partial(jp2, kind, letter == "b", letter == "c"))
    yield Case("12", "6a", 80, truncated)
    yield Case("12", "6b", 79, discrepancies)
