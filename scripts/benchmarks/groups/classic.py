"""Decoding and encoding with the block coder of Part 1."""
from collections.abc import Sequence
from pathlib import Path

from ..bench import SIDE, Bench, Figures, group
from ..timing import Command, Figure


def decoding(bench: Bench, work: str, target: float | None, nitf: Path, ours: Sequence[object] = (),
             theirs: Sequence[object] = (), isa: str = "") -> Figure:
    files = ["-i", bench.scenes.codestream(nitf), "-o", bench.out("a.tif"), *theirs]
    peers = {"OpenJPEG": Command(["opj_decompress", *files, "-threads", bench.threads]),
             "Grok": Command(["grk_decompress", *files, "-H", bench.threads])}
    return bench.timer.compare(work, target, bench.ours("nitf-decode", nitf, "a.tif", *ours, isa=isa), peers)


def encoding(bench: Bench, work: str, target: float | None, *options: str, isa: str = "") -> Figure:
    """The peers do less: one lossless layer."""
    scene = bench.scenes.pgm(SIDE)
    files = ["-i", scene, "-o", bench.out("a.j2k"), "-t", "1024,1024"]
    peers = {"OpenJPEG": Command(["opj_compress", *files, "-threads", bench.threads]),
             "Grok": Command(["grk_compress", *files, "-H", bench.threads])}
    return bench.timer.compare(work, target, bench.ours("nitf-encode", scene, "a.ntf", *options, isa=isa), peers)


@group("decode-lossless", headline=True)
def decode_lossless(bench: Bench) -> Figures:
    yield decoding(bench, "Decode, lossless", 7, bench.scenes.encoded(SIDE))


@group("decode-visually-lossless", headline=True)
def decode_visually_lossless(bench: Bench) -> Figures:
    yield decoding(bench, "Decode, 3.5 bpp", 5.5, bench.scenes.encoded(SIDE, "--visually-lossless"))


@group("decode-low-rates", headline=True)
def decode_low_rates(bench: Bench) -> Figures:
    for rate in "1", "0.25":
        yield decoding(bench, f"Decode, {rate} bpp", 4.2, bench.scenes.encoded(SIDE, "--rate", rate))


@group("decode-bypass", headline=True)
def decode_bypass(bench: Bench) -> Figures:
    file = bench.scenes.encoded(SIDE, "--profile", "lpje", "--block-style", "bypass")
    yield decoding(bench, "Decode, lossless with bypass", 6, file)


@group("decode-small", headline=True)
def decode_small(bench: Bench) -> Figures:
    yield decoding(bench, "Decode a 256-pixel window", 3.3, bench.scenes.encoded(SIDE),
                   ["--window", "1800,1300,256,256"], ["-d", "1800,1300,2056,1556"])
    yield decoding(bench, "Decode a 512-pixel image", 3.3, bench.scenes.encoded(512))


@group("encode", headline=True)
def encode(bench: Bench) -> Figures:
    yield encoding(bench, "Encode, lossless", 11)
    yield encoding(bench, "Encode, visually lossless", 11, "--visually-lossless")


@group("decode-others")
def decode_others(bench: Bench) -> Figures:
    lossless = bench.scenes.encoded(SIDE)
    yield decoding(bench, "Decode, lossless, written by GDAL", 7, bench.scenes.by_gdal(SIDE))
    yield decoding(bench, "Decode, first 10 layers", 4.2, lossless, ["--layers", 10], ["-l", 10])
    yield decoding(bench, "Decode a 512-pixel window", 3, lossless, ["--window", "1800,1300,512,512"],
                   ["-d", "1800,1300,2312,1812"])
    yield decoding(bench, "Decode a preview at three reductions", 3, lossless, ["--reduce", 3], ["-r", 3])


@group("scalar")
def scalar(bench: Bench) -> Figures:
    yield decoding(bench, "Decode, lossless, scalar", 1, bench.scenes.encoded(SIDE), isa="scalar")
    yield encoding(bench, "Encode, lossless, scalar", 1, isa="scalar")
