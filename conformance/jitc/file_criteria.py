"""Subtests 21, 23, 24 and 53 to 55, on the NITF around a codestream; and the examination of a whole product."""
import re
from dataclasses import replace
from datetime import datetime

from .codestream import Codestream, bodies, ceil_div, need, same
from .container import Fields, J2klra
from .product import Product, applicable, in_nitf, subtest
from .profile_criteria import EXCLUDED
from .trial import Trial

LONGEST_PASS = 600  # Layers end between the coding passes of a block, which have about this many bytes at most.
HIGHEST_TARGET = 3.5  # That of Table D-17, which may stand though a plain image does not reach it.
ORIGINS = ("npje", "epje", "tpje", "lpje", "profile1")


def achieved_rate(stream: Codestream) -> float:
    width, height = stream.extent()
    return 8 * stream.size / (width * height * stream.csiz)


@subtest(21, in_nitf, lambda product: len(product.nitf.images) > 1)
def multiple_codestreams(product: Product) -> None:
    def parameters(stream: Codestream) -> object:
        return (stream.xtsiz, stream.ytsiz, stream.components,
                [bodies(stream.main, name) for name in ("COD", "COC", "QCD", "QCC", "POC")])

    for image in product.nitf.images[1:]:
        same(parameters(Codestream(image.codestream)), parameters(product.stream), "a segment's coding parameters")


def check_comrat(product: Product, comrat: str, stream: Codestream) -> None:
    need(re.fullmatch(product.quality + r"\d{3}" if product.quality else r"\d{4}", comrat), f"the form of {comrat}")
    stated, unit = (int(comrat[1:]) / 10, 0.1) if product.quality else (int(comrat) / 100, 0.01)
    rate = min(achieved_rate(stream), 99.9)
    need(abs(stated - rate) <= unit + 0.02 * rate, f"COMRAT {comrat} is near the rate of {rate:.3f}")


@subtest(23, in_nitf)
def subheader_values(product: Product) -> None:
    for image in product.nitf.images:
        fields, s = image.fields, Codestream(image.codestream)
        bits = max(component.bits for component in s.components)
        same(fields.numbers("NCOLS", "NROWS"), s.extent(), "NCOLS and NROWS")
        same(fields.text("PVTYPE"), "SI" if any(c.signed for c in s.components) else "INT" if bits > 1 else "B",
             "PVTYPE")
        same(fields.numbers("ABPP", "NBPP"), (bits, bits), "ABPP and NBPP")
        same(fields.numbers("NBANDS", *["XBANDS"] * (s.csiz > 9)), (0, s.csiz) if s.csiz > 9 else (s.csiz,), "bands")
        same(fields.numbers("NBPR", "NBPC"), (s.across, s.down), "NBPR and NBPC")
        sides = (ceil_div(tile, step) for tile, step in zip((s.xtsiz, s.ytsiz), s.steps()))
        same(fields.numbers("NPPBH", "NPPBV"), tuple(side * (side <= 8192) for side in sides), "NPPBH and NPPBV")
        check_comrat(product, fields.text("COMRAT"), s)


@subtest(24, in_nitf)
def subheader_functions(product: Product) -> None:
    for fields in (image.fields for image in product.nitf.images):
        same((fields.text("IREP"), fields.text("IMODE")), (product.irep, "B"), "IREP and IMODE")
        need(fields.text("IC") in ("C8", "M8"), "IC is C8 or M8")
        same(fields.text("IMAG"), f"/{1 << product.reduction}" if product.reduction else "1.0", "IMAG")
        need("ICHIPB" not in fields.tres or len(fields.tres["ICHIPB"]) == 224, "ICHIPB's length")
    need(not product.stream.cod.mct or product.irep == "RGB", "a colour transform only for RGB")


@subtest(53, in_nitf)
def j2klra(product: Product) -> None:
    tre, cod = J2klra.of(product.fields.tres["J2KLRA"]), product.stream.cod
    same(tre.orig % 2, int(product.parsed), "ORIG's mark of parsing")
    same(tre.parsed or tre.original, (cod.style.levels, product.stream.csiz, cod.layers), "levels, bands and layers")
    same([layer for layer, _ in tre.layers], list(range(tre.original[2])), "LAYER_ID")
    # ORIG may name a stricter encoding than was asked for, if the codestream keeps to its limits.
    claimed = ORIGINS[tre.orig // 2]
    need(product.profile not in ORIGINS or tre.orig // 2 <= ORIGINS.index(product.profile), f"ORIG {tre.orig}")
    if claimed in ORIGINS[:3] and claimed != product.profile:
        for number, criteria in applicable(other := replace(product, profile=claimed, quality="")).items():
            if 27 <= number <= 43:
                criteria(other)
        same(product.stream.marker_places() & EXCLUDED[claimed] - {"CRG"}, set(), f"markers that {claimed} forbids")
    if not product.parsed:
        check_bitrates(product, [rate for _, rate in tre.layers])


def check_bitrates(product: Product, rates: list[float]) -> None:
    """A layer's BITRATE is a target. The packets up to it may not run over, nor fall far short of it."""
    stream = product.stream
    bytes_at_one_bit = stream.extent()[0] * stream.extent()[1] * stream.csiz / 8
    packets = [packet for part in product.packets for packet in part]
    for layer, rate in enumerate(rates):
        used = sum(len(packet.body) for packet in packets if packet.id.layer <= layer) / bytes_at_one_bit
        later = sum(len(packet.body) for packet in packets if packet.id.layer > layer)
        what = f"layer {layer} has {used:.3f} bits a sample, and BITRATE is {rate}"
        need(used <= rate * 1.02 and rate <= 37, what)
        need(stream.size - later >= 0.8 * min(rate * bytes_at_one_bit, stream.size) - LONGEST_PASS, what)
    need(rates[-1] <= max(1.02 * achieved_rate(stream) + 0.01, HIGHEST_TARGET), "the last BITRATE is reached")


@subtest(54, in_nitf, lambda product: len(product.nitf.segments) > len(product.nitf.images))
def other_segments(product: Product) -> None:
    kinds = [segment.kind for segment in product.nitf.segments]
    same(kinds, sorted(kinds, key=("IM", "SY", "TE", "DE", "RE").index), "the order of the segments")
    for kind, most in (("SY", 100), ("TE", 32), ("DE", 100), ("RE", 0)):
        need(kinds.count(kind) <= most, f"at most {most} {kind} segments")
    for text in product.nitf.of_kind("TE"):
        need(len(text.subheader) >= 282 and re.fullmatch(rb"([ -~]|\r\n)+", text.data), "a well-formed text segment")


def check_hygiene(fields: Fields, identifier: str, date: str, numbers: str) -> None:
    need(fields.text(identifier) and fields.text("SECURITY")[0] in "TSCRU", f"{identifier} and a classification")
    datetime.strptime(fields.text(date), "%Y%m%d%H%M%S")
    for name, place in fields.places.items():
        pattern = rb"\d+" if name in numbers.split() else rb"[ -~]*"
        need(name in ("FBKGC", "LUTD") or re.fullmatch(pattern, fields.data[place]), f"the characters of {name}")


@subtest(55, in_nitf)
def file_header(product: Product) -> None:
    header = product.nitf.header
    same(header.text("FHDR"), "NSIF01.00" if product.path.suffix == ".nsf" else "NITF02.10", "FHDR and FVER")
    same(int(header.text("CLEVEL")), product.nitf.lowest_clevel(), "CLEVEL")
    check_hygiene(header, "OSTAID", "FDT", "CLEVEL FL HL NUMI NUMS NUMT NUMDES")
    check_hygiene(product.fields, "IID1", "IDATIM", "NROWS NCOLS ABPP NBPP NBPR NBPC NPPBH NPPBV IDLVL IALVL")


def examine(trial: Trial, product: Product) -> None:
    """Runs every generate subtest that applies, and nitf-validate in the place of the plan's format checker."""
    for number, criteria in applicable(product).items():
        with trial.subtest(number):
            criteria(product)
    with trial.subtest(1):
        trial.validate(product.path, product.profile)
