"""Interpret scenarios 7 and 8: test cases 1 and 2 of Table E-4, and the limits that subtests 58, 59 and 77 name."""
import struct
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from itertools import product

import numpy as np

from .codestream import Codestream, Marker, bodies, need, same
from .container import Nitf, build
from .generate import BARE, LOSSY, MAIN_POC, check_as_asked, overrides, quality_of
from .packets import BandOfPrecinct, Bits, read_packets
from .trial import Case, Pixels, Trial, agree, crop, listed, resemble, scene

BASIC = (56, 57, 58, 59, 62)
ONE_LAYER = "--profile profile1 --rates none"
TILED = "--profile profile1 --tile 128 --levels 3"
Edit = Callable[[Codestream], bytes]


@dataclass(frozen=True)
class Sample:
    """A test file, made by the encoder and then perhaps edited. With a CLEVEL it is tried in an NSIF file too."""
    name: str
    subtests: tuple[int, ...]
    options: str
    markers: str = ""
    size: tuple[int, int] = (200, 150)
    bands: int = 3
    bits: int = 8
    signed: bool = False
    clevel: int | None = 3
    edit: Edit | None = None
    no_oracle: str = ""
    shown: str = ""


def check_against_openjpeg(trial: Trial, stream: Codestream, decoded: Pixels, peak: int) -> None:
    width, height = stream.extent()
    if width * height <= 5_000_000:
        return agree(decoded.planes, trial.openjpeg(stream), "against OpenJPEG", peak)
    trial.note("To save time, OpenJPEG decoded only the last 600 x 600 pixels.")
    agree(crop(decoded.planes, width - 600, height - 600, 600, 600),
          trial.openjpeg(stream, "-d", listed(width - 600, height - 600, width, height)), "against OpenJPEG", peak)


def check_guards(stream: Codestream, markers: str) -> None:
    """A test of SOP or EPH needs them in every packet, and not only in COD."""
    if "SOP" in markers or "EPH" in markers:
        guards = {(packet.nsop is not None, packet.has_eph) for part in read_packets(stream) for packet in part}
        same(guards, {("SOP" in markers, "EPH" in markers)}, "SOP and EPH in the test file's packets")


def interpret(sample: Sample, trial: Trial) -> None:
    is_small = sample.size[0] * sample.size[1] * sample.bands < 1_500_000
    source, options = scene(*sample.size, sample.bands, sample.bits, sample.signed, is_small), sample.options.split()
    path = trial.encode(source, ".nsf" if sample.clevel else ".j2k", *options)
    with trial.subtest(*sample.subtests):
        nitf = Nitf(path.read_bytes()) if sample.clevel else None
        data = nitf.images[0].codestream if nitf else path.read_bytes()
        check_as_asked(Codestream(data), options, sample.markers)
        check_guards(Codestream(data), sample.markers)
        same(nitf and nitf.header.numbers("CLEVEL")[0], sample.clevel, "CLEVEL")
        if sample.edit:
            data = sample.edit(Codestream(data))
            path = trial.save(build([replace(nitf.images[0], data=data)]) if nitf else data, path.suffix)
        decoded, lossless = trial.decode(path), quality_of(options) == "N"
        if lossless:
            agree(decoded, source.planes, "against the source")
        else:
            resemble(decoded, source, "against the source")
        if nitf and is_small:
            agree(trial.decode(trial.save(data, ".j2c")), decoded, "the bare codestream against the NSIF file")
        if sample.no_oracle:
            trial.note(f"Not checked with OpenJPEG, which {sample.no_oracle}.")
        else:
            check_against_openjpeg(trial, Codestream(data), Pixels(decoded), 0 if lossless else 1)
        if sample.shown:
            need(sample.shown.encode() in trial.run("nitf-info", "--codestream", path), f"{sample.shown} is shown")


def qcd_before_cod(stream: Codestream) -> bytes:
    stream.main.sort(key=lambda marker: ("SIZ", "QCD", "COD").index(marker.name))
    return stream.written()


def open_ended(stream: Codestream) -> bytes:
    """Tiles in reverse order, TNsot left undefined, and a last Psot of 0."""
    parts = [replace(part, tnsot=0) for part in sorted(stream.parts, key=lambda part: (part.tpsot, -part.isot))]
    return stream.written([*parts[:-1], replace(parts[-1], psot=0)])


def in_two(name: str, cut: Callable[[bytes], int], stream: Codestream) -> bytes:
    """Splits each marker of this name in two, after `cut` bytes of what follows its index."""
    for header in stream.headers():
        for at in [at for at, marker in enumerate(header) if marker.name == name][:1]:
            rest = header[at].body[1:]
            second = rest[:1] * (name == "TLM") + rest[cut(rest):]
            header[at:at + 1] = [Marker(name, b"\0" + rest[:cut(rest)]), Marker(name, b"\1" + second)]
    need(any(len(bodies(header, name)) == 2 for header in stream.headers()), f"two {name}s in the test file")
    return stream.written()


def last_of_65535_layers(stream: Codestream) -> bytes:
    """Moves the one code-block of a one-packet stream to the last layer, by lengthening its inclusion code."""
    packet, = read_packets(stream)[0]
    reader, bits = Bits(packet.header), ""
    while reader.at < len(packet.header) or reader.left:
        bits += str(reader.bit())
    bits, header = "1" + "0" * 65534 + bits[1:], bytearray()
    while bits:
        width = 7 if header[-1:] == b"\xff" else 8
        header.append(int(bits[:width].ljust(width, "0"), 2))
        bits = bits[width:]
    cod = next(marker for marker in stream.main if marker.name == "COD")
    cod.body = cod.body[:2] + b"\xff\xff" + cod.body[4:]
    # The old header's padding may have spilled into a byte of its own; reading the new one finds its true end.
    reader = Bits(bytes(header))
    reader.bit()
    BandOfPrecinct(1, 1, 0).body_length(reader, 65534)
    return stream.written([replace(stream.parts[0], data=bytes(65534) + header[:reader.end()] + packet.body)])


def case_1() -> Iterator[Sample]:
    def minimal(name: str, side: int, clevel: int, options: str, bands: int = 1, bits: int = 8,
                signed: bool = False) -> Sample:
        return Sample(name, BASIC, f"--profile profile1 {BARE} {options}", "", (side, side), bands, bits, signed,
                      clevel)

    nl, vl, lossy = "--rates none", "--rates 3.5", "--rates 2"
    yield minimal("1a", 64, 3, f"{nl} --progression LRCP")
    yield replace(minimal("1a QCD first", 64, 3, nl), edit=qcd_before_cod)
    yield minimal("1b", 128, 3, f"{LOSSY} --progression RLCP")
    yield minimal("1c", 1024, 3, f"{LOSSY} --progression RPCL")
    yield minimal("1d", 2048, 3, f"{lossy} --progression PCRL --tile 1024")
    yield minimal("1e", 2049, 5, f"{vl} --progression CPRL --tile none")
    yield minimal("1f", 4608, 5, f"{lossy} --progression LRCP --tile none --step 4")
    yield minimal("1g", 8192, 5, f"{nl} --progression RLCP --tile none")
    yield minimal("1h", 8193, 6, f"{vl} --progression LRCP --tile 512 --step 4")
    for bits in (1, 23, 27):
        yield minimal(f"1ah {bits} bits", 512, 3, nl, bits=bits)
    for bands, clevel in ((255, 5), (999, 7)):
        yield replace(minimal(f"1ai {bands} bands", 128, clevel, nl, bands), size=(128, 128 if bands < 999 else 16))
    yield minimal("1aj", 512, 3, nl, bits=16, signed=True)
    yield replace(minimal("1aj wide", 0, 5, nl, bits=12, signed=True), size=(2049, 64))
    # A strip reaches a CLEVEL by its width alone. The 2 GB files of CLEVEL 07 are among the large cases.
    widths = {3: 1100, 5: 2100, 6: 8200, 7: 65600}
    for name, profile, clevel, options in (
            ("1n", "npje", 3, ""), ("1o", "npje", 5, LOSSY), ("1p", "npje", 6, ""), ("1q strip", "npje", 7, LOSSY),
            ("1r", "epje", 3, ""), ("1s", "epje", 5, LOSSY), ("1t", "epje", 6, ""), ("1u strip", "epje", 7, LOSSY),
            ("1v", "tpje", 3, f"{LOSSY} --tile 256 --progression RLCP"), ("1w", "tpje", 5, "--tile 512"),
            ("1x", "tpje", 6, "--progression RLCP"), ("1y strip", "tpje", 7, LOSSY),
            ("1z", "lpje", 3, "--progression RLCP"), ("1aa", "lpje", 5, f"{LOSSY} --tile 2048 --progression PCRL"),
            ("1ab", "lpje", 6, "--tile 1536 --progression CPRL"),
            ("1ac strip", "lpje", 7, f"{LOSSY} --progression LRCP"),
            ("1ad", "spje", 3, ""), ("1ae", "spje", 5, f"{LOSSY} --tile 2048 --progression PCRL"),
            ("1af strip", "spje", 6, f"{LOSSY} --tile 8192"),
            ("1ag strip", "spje", 7, f"{LOSSY} --tile 1024 --progression LRCP")):
        is_bare = profile == "spje" or name in ("1aa", "1ab")
        yield Sample(name, (*BASIC, 65, 67), f"--profile {profile} {options}", "TLM tile:PLT",
                     (widths[clevel], 8 if clevel == 7 else 40), 1, clevel=None if is_bare else clevel)


def limits() -> Iterator[Sample]:
    def bare(name: str, subtest: int, options: str, size: tuple[int, int] = (37, 29)) -> Sample:
        return Sample(name, (subtest,), f"--profile lpje {BARE} --rates none {options}", "", size, 1, clevel=None)

    for bits, signed in [(bits, bits % 2 == 0) for bits in range(1, 39)] + [(38, False)]:
        yield replace(bare(f"depth {bits}{' signed' * signed}", 58, ""), bits=bits, signed=signed,
                      no_oracle="refuses samples above 31 bits" * (bits > 31))
    last, near = listed(*[2 ** 31 - 2] * 2), listed(*[2 ** 31 - 41] * 2)
    overflows = "fails on an image at the end of the grid"
    yield bare("grid of 1 x 1", 58, "", (1, 1))
    yield bare("grid tiles of 1 x 1", 58, "--tile 1", (9, 7))
    yield replace(bare("grid offset 2^31-2", 58, f"--offset {last} --tile-offset {last}", (1, 1)), no_oracle=overflows)
    yield replace(bare("grid and tile of 2^31-1", 58, f"--offset {near} --tile {2 ** 31 - 1}", (40, 40)),
                  no_oracle=overflows)
    yield replace(bare("16384 components", 58, "--levels 0", (2, 2)), bands=16384)
    yield bare("32 levels", 59, "--levels 32 --precincts none --progression LRCP")
    yield replace(bare("65535 layers", 59, "--levels 0"), edit=last_of_65535_layers,
                  no_oracle="loses a code-block that first appears in so late a layer")
    for exponent in range(16):
        side = 1 << exponent
        yield bare(f"precinct exponent {exponent}", 59, f"--levels 1 --precincts {max(2, side)},{side}")
    for block in ("4x4", "8x32", "16x16", "32x8", "64x64", "1024x4", "4x1024"):
        yield bare(f"code-blocks of {block}", 59, f"--block {block}", (150, 140))


def case_2() -> Iterator[Sample]:
    def tiled(name: str, subtests: tuple[int, ...], options: str, markers: str = "", shown: str = "",
              edit: Edit | None = None) -> Sample:
        layers = "" if "step" in options else "--rates 1,2 --lossless"
        return Sample(name, subtests, f"{TILED} {layers} {options}", markers, shown=shown, edit=edit)

    # A step that is a power of two times another decodes alike under either's marker, and so would test nothing.
    coc, qcc = "--override band=2:block=16", f"{LOSSY} --override band=2:step=3"
    region = "--roi 100,100,60,40 --roi-shift 13"
    yield tiled("2a", (57,), f"{BARE} --tile-parts resolution", edit=open_ended)
    yield tiled("2b", (59, 76), f"{coc} {overrides('tile=1', 'levels=2 block=32 progression=CPRL')}", "tile:COD")
    yield tiled("2c", (60, 74), coc, "COC")
    yield tiled("2d", (60, 76), f"{coc} --override tile=1:band=2:block=8", "COC tile:COC")
    yield tiled("2d over tile COD", (60, 75), "--override tile=1:block=32 --override tile=1:band=3:block=8",
                "tile:COD tile:COC")
    yield tiled("2e", (61,), region, "RGN")
    yield tiled("2f", (61, 76), f"{region} --override tile=1:roi-shift=15", "RGN tile:RGN")
    yield tiled("2g", (62,), "--rates 3 --step 1 --quantization derived")
    yield tiled("2h", (62, 76), f"{LOSSY} --override tile=1:step=3", "tile:QCD")
    yield tiled("2i", (63, 74), qcc, "QCC")
    yield tiled("2j", (63, 76), f"{qcc} --override tile=1:band=2:step=5", "QCC tile:QCC")
    yield tiled("2j over tile QCD", (63, 75), f"{LOSSY} --override tile=1:step=3 --override tile=1:band=3:step=5",
                "tile:QCD tile:QCC")
    yield tiled("2k", (64,), MAIN_POC, "POC")
    yield replace(tiled("2l", (64, 76), f"{MAIN_POC} --override tile=1:poc=0,0,3,33,3,RPCL", "POC tile:POC"),
                  no_oracle="misreads a tile whose POC replaces the main header's")
    splits: list[tuple[str, int, str, str, Callable[[bytes], int]]] = [
        ("2m", 65, "--tile-parts layer", "TLM", lambda rest: 7), ("2n", 66, f"{BARE} --plm", "PLM", lambda r: 1 + r[0]),
        ("2o", 67, "--no-tlm", "tile:PLT", lambda rest: 1 + next(at for at, byte in enumerate(rest) if byte < 128)),
        ("2p", 68, f"{BARE} --ppm", "PPM", lambda rest: 9), ("2q", 69, f"{BARE} --ppt", "tile:PPT", lambda rest: 9)]
    for name, subtest, options, marker, cut in splits:
        yield tiled(name, (subtest,), options, marker)
        yield tiled(f"{name} several", (subtest,), options, marker, edit=partial(in_two, marker[-3:], cut))
    yield tiled("2r", (70,), "--sop", "SOP")
    yield tiled("2s", (71,), "--eph --ppm", "EPH PPM")
    yield tiled("2t", (71,), "--eph --ppt", "EPH tile:PPT")
    for modes in (0, 4, 1, 16, 2, 32, 20, 53):
        yield tiled(f"2u modes {modes}", (71,), f"--eph --block-style {modes}", "EPH")
    yield tiled("2u with SOP", (70, 71), "--sop --eph", "SOP EPH")
    yield replace(tiled("2v one band", (72,), "--crg 12345,0", "CRG", "12345"), bands=1)
    yield tiled("2v three bands", (72,), "--crg 0,0 --crg 32768,0 --crg 0,23456", "CRG", "23456")
    yield tiled("2w text", (73,), "--comment Harbour", "COM", "Harbour")
    yield tiled("2w binary", (73,), "--binary-comment ff90ffd9", "COM")
    yield tiled("2x text", (73,), "--override tile=2:comment=Quay", "tile:COM", "Quay")
    yield tiled("2x binary", (73,), "--override tile=2:binary-comment=ff93ffd9", "tile:COM")


def absent_tile(is_missing: bool, trial: Trial) -> None:
    source = scene(300, 200)
    image, = Nitf(trial.encode(source, ".nsf", *TILED.split()).read_bytes()).images
    stream = Codestream(image.data)
    data = stream.written([replace(part, header=[], data=b"") if part.isot == 1 else part
                           for part in stream.parts if part.isot != 1 or not is_missing])
    source.planes[0][:128, 128:256] = 128
    with trial.subtest(57):
        for path in (trial.save(data, ".j2c"), trial.save(build([replace(image, data=data)]), ".nsf")):
            agree(trial.decode(path, status=(0, 3) if is_missing else (0,)), source.planes, "grey in the tile's place")
    trial.note("Not checked with OpenJPEG, which fails on an empty tile and leaves a missing one at 0.")


def bit_error(subtest: int, options: str, trial: Trial) -> None:
    """Spoils the header of one packet at the top left, at the highest resolution."""
    source = scene(512, 256)
    path = trial.encode(source, ".j2k", *f"{ONE_LAYER} {BARE} --tile 256 --levels 2 --precincts 64 {options}".split())
    stream = Codestream(path.read_bytes())
    packet = next(packet for packet in read_packets(stream)[0] if packet.id.resolution == 2)
    data, at = bytearray(stream.parts[0].data), packet.offset + 6 * (packet.nsop is not None)
    data[at] ^= 0x80
    stream.parts[0].data = bytes(data)
    with trial.subtest(subtest):
        check_guards(Codestream(path.read_bytes()), options.upper())
        decoded = trial.decode(trial.save(stream.written(), ".j2k"), status=(3,))
        need("warning" in trial.messages, "a warning")
        intact = (72, 0, 512, 256)  # The guard shows where the tile's next packet is.
        agree(crop(decoded, *intact), crop(source.planes, *intact), "the pixels of other packets")
        resemble(crop(decoded, 0, 0, 64, 64), Pixels(crop(source.planes, 0, 0, 64, 64), 9), "the lower resolutions")


def partial_decoding(axis: str, trial: Trial) -> None:
    """Every value along one axis, in combination with two values of each of the others."""
    path = trial.encode(scene(200, 150, 3), ".nsf", *TILED.split(), "--rates", "0.5,1,2", "--lossless")
    stream = Codestream(Nitf(path.read_bytes()).images[0].data)
    reductions, layers, tiles = (range(4) if axis == name else (0, 3) for name in ("resolution", "layer", "tile"))
    with trial.subtest(78):
        for reduce, dropped, tile in product(reductions, layers, (None, *tiles) if axis == "tile" else (None, 3)):
            left, top, right, bottom = (0, 0, 200, 150) if tile is None else stream.bounds(tile)
            wanted = trial.openjpeg(stream, "-r", reduce, "-l", 4 - dropped, "-d", listed(left, top, right, bottom))
            for bands in ((1,), (2,), (3,), (3, 1, 2)) if axis == "component" else ((1, 2, 3),):
                agree(trial.decode(path, "--reduce", reduce, "--layers", 4 - dropped, "--bands", listed(*bands),
                                   "--window", listed(left, top, right - left, bottom - top)),
                      [wanted[band - 1] for band in bands], f"reduce {reduce}, {4 - dropped} layers, tile {tile}")


def refusal(trial: Trial) -> None:
    path = trial.encode(source := scene(64, 64), ".nsf", *ONE_LAYER.split(), *BARE.split())
    image, = Nitf(path.read_bytes()).images
    huge = image.data[:8] + struct.pack(">6I", *[2 ** 31 - 1] * 2, 0, 0, *[2 ** 31 - 1] * 2) + image.data[32:]
    with trial.subtest(77):
        vast = trial.save(build([replace(image, data=huge)], 9), ".nsf")
        for file, limit in ((vast, ""), (path, "--limit pixels=1K")):
            trial.run("nitf-decode", file, output := trial.path(".raw"), *limit.split(), status=(1,))
            need("limit" in trial.messages and not output.exists(), "a message that names the limit, and no output")
        agree(trial.decode(trial.save(build([image], 9), ".nsf")), source.planes, "a small image marked CLEVEL 09")


def uncompressed_copy(trial: Trial) -> None:
    """Clause 5.2 asks for this, so that testers can compare the pixels."""
    source = scene(200, 150)
    trial.run("nitf-decode", trial.encode(source, ".nsf"), output := trial.path(".ntf"))
    with trial.subtest(56):
        image, = Nitf(output.read_bytes()).images
        same((image.fields.text("IC"), image.fields.numbers("NBPR", "NBPC")), ("NC", (1, 1)), "IC and the blocks")
        block = np.frombuffer(image.data, np.uint8).reshape(image.fields.numbers("NPPBV", "NPPBH"))
        agree(crop([block], 0, 0, 200, 150), source.planes, "the stored samples")


def cases() -> Iterator[Case]:
    for scenario, samples in (("7", case_1()), ("7", limits()), ("8", case_2())):
        yield from (Case(scenario, s.name, s.subtests[0], partial(interpret, s)) for s in samples)
    yield Case("7", "beyond the limits", 77, refusal)
    yield Case("7", "saved uncompressed", 56, uncompressed_copy)
    yield Case("8", "2r bit error", 70, partial(bit_error, 70, "--sop"))
    yield Case("8", "2u bit error", 71, partial(bit_error, 71, "--eph"))
    yield Case("8", "2u bit error with SOP", 71, partial(bit_error, 71, "--sop --eph"))
    yield Case("8", "2y", 57, partial(absent_tile, False))
    yield Case("8", "2z", 57, partial(absent_tile, True))
    for name, axis in (("2aa", "resolution"), ("2ab", "component"), ("2ac", "layer"), ("2ad", "tile")):
        yield Case("8", name, 78, partial(partial_decoding, axis))
