"""For each subtest of the JITC suite, a tool that is wrong in the way that the subtest is there to find."""
import sys
from dataclasses import dataclass, replace
from pathlib import Path

import harness

sys.path.insert(0, str(harness.ROOT / "conformance"))
from jitc.codestream import SOC, Codestream, Failure, Marker  # noqa: E402
from jitc.container import Nitf, Segment, build  # noqa: E402
from jitc.packets import read_packets  # noqa: E402
from jitc.trial import Trial  # noqa: E402


@dataclass(frozen=True)
class Fault:
    """In the runs of `tool`: `writes` edits its output file, `sees` a copy of its input, and `asked` its options."""
    case: str
    tool: str
    writes: object = None
    sees: object = None
    asked: object = None


class FaultyTrial(Trial):
    def __init__(self, fault, *arguments):
        super().__init__(*arguments)
        self.fault = fault

    def run(self, program, *arguments, status=(0,)):
        fault, arguments = self.fault, list(arguments)
        if program != fault.tool:
            return super().run(program, *arguments, status=status)
        if fault.sees:
            at = next(at for at, argument in enumerate(arguments) if isinstance(argument, Path))
            arguments[at] = self.save(fault.sees(arguments[at].read_bytes()), arguments[at].suffix)
        said = super().run(program, *(fault.asked or list)(arguments), status=status)
        if fault.writes and arguments[1].exists():
            arguments[1].write_bytes(fault.writes(arguments[1].read_bytes()))
        return said


def segments(edit):
    """`edit` takes the list of segments, and gives another."""
    def apply(data):
        nitf = Nitf(data)
        return data[:9] + build(edit(nitf.segments), *nitf.header.numbers("CLEVEL"))[9:]
    return apply


def image(edit, index=0):
    return segments(lambda all_of: [edit(one) if at == index else one for at, one in enumerate(all_of)])


def fields(**values):
    return image(lambda segment: segment.edited(**values))


def tre(tag, *edits):
    """Each edit is an offset in the TRE's data, and the bytes to put there."""
    def edit(segment):
        subheader, start = bytearray(segment.subheader), segment.subheader.index(tag) + 11
        for offset, text in edits:
            subheader[start + offset:start + offset + len(text)] = text
        return Segment(bytes(subheader), segment.data)
    return image(edit)


def stream(edit, index=0):
    """`edit` changes a Codestream. TLM then follows the tile-parts' new lengths, so that only one thing is wrong."""
    def rewritten(data):
        codestream = Codestream(data)
        lengths = [len(part.written()) for part in codestream.parts]
        edit(codestream)
        for marker in codestream.main:
            if marker.name == "TLM" and len(lengths) == len(codestream.parts):
                for old, part in zip(lengths, codestream.parts):
                    marker.body = marker.body.replace(old.to_bytes(4), len(part.written()).to_bytes(4), 1)
        return codestream.written()

    def in_segment(segment):
        return replace(segment, data=segment.data.removesuffix(segment.codestream) + rewritten(segment.codestream))
    return lambda data: rewritten(data) if data[:2] == SOC else image(in_segment, index)(data)


def first(codestream, name):
    return next(marker for header in codestream.headers() for marker in header if marker.name == name)


def flip(name, at, mask=1, index=0):
    def edit(codestream):
        for marker in [marker for header in codestream.headers() for marker in header if marker.name == name][:1]:
            body = bytearray(marker.body)
            body[at] ^= mask
            marker.body = bytes(body)
    return stream(edit, index)


def drop(name, places=slice(None)):
    def edit(codestream):
        for header in codestream.headers()[places]:
            header[:] = [marker for marker in header if marker.name != name]
    return stream(edit)


def repeat(name):
    def edit(codestream):
        for header in codestream.headers():
            header += [marker for marker in header if marker.name == name]
    return stream(edit)


def add(name, body, header=0):
    return stream(lambda codestream: codestream.headers()[header].append(Marker(name, body)))


def part(index, **values):
    def edit(codestream):
        for name, value in values.items():
            setattr(codestream.parts[index], name, value)
    return stream(edit)


def in_data(old, new, count=-1):
    def edit(codestream):
        codestream.parts[0].data = codestream.parts[0].data.replace(old, new, count)
    return stream(edit)


def wrong_sample(codestream):
    packet = max(read_packets(codestream)[0], key=lambda one: len(one.body))
    data = bytearray(codestream.parts[0].data)
    data[packet.offset + packet.length - len(packet.body) // 2] ^= 0x04
    codestream.parts[0].data = bytes(data)


def split_plt(codestream):
    """One more PLT, which holds no length."""
    header = codestream.parts[0].header
    header.append(Marker("PLT", bytes([sum(marker.name == "PLT" for marker in header)])))


def refuse(test):
    def sees(data):
        if test(data):
            raise Failure("nitf-decode exited 1: this is not supported")
        return data
    return sees


def having(name):
    return refuse(lambda data: Codestream(data if data[:2] == SOC else Nitf(data).images[0].data).everywhere(name))


def option(name, value):
    def asked(arguments):
        if name not in arguments:
            return arguments
        at = arguments.index(name)
        return arguments[:at] + ([] if value is None else [name, value]) + arguments[at + 2:]
    return asked


def more(*options):
    return lambda arguments: [*arguments, *options]


def encoder(case, writes=None, asked=None):
    return Fault(case, "nitf-encode", writes, asked=asked)


def decoder(case, sees=None, asked=None):
    return Fault(case, "nitf-decode", sees=sees, asked=asked)


def repacker(case, writes=None, asked=None):
    return Fault(case, "nitf-repack", writes, asked=asked)


MAIN, TILES = slice(1), slice(1, None)
STEPS = "A/steps and comments"
FAULTS = [
    (1, encoder("1/LRCP", drop("QCD"))),
    (2, encoder("1/LRCP", stream(lambda codestream: codestream.main.reverse()))),
    (3, encoder("1/LRCP", part(1, tnsot=2))),
    (4, encoder("1/LRCP", flip("SIZ", 1, 4))),
    (5, encoder("1/LRCP", flip("COD", 4, 2))),
    (6, encoder("1A/COC", repeat("COC"))),
    (7, encoder("1A/region", flip("RGN", 1))),
    (8, encoder("1/LRCP", flip("QCD", 1))),
    (9, encoder("1" + STEPS, flip("QCC", 0, 4))),
    (10, encoder("1A/POC", flip("POC", 4, 0x40))),
    (11, encoder("1" + STEPS, flip("TLM", -1))),
    (12, encoder("1A/PLM", flip("PLM", -1))),
    (13, encoder("1B/steps and comments", flip("PLT", -1))),
    (14, encoder("1A/PPM and EPH", flip("PPM", 0))),
    (15, encoder("1B/PPT and EPH", add("PPT", b"\0"))),
    (16, encoder("1C/SOP", in_data(b"\xff\x91\0\4\0\1", b"\xff\x91\0\4\0\2"))),
    (17, encoder("1C/EPH", in_data(b"\xff\x92", b"", 1))),
    (18, encoder("1A/CRG", stream(lambda codestream: setattr(first(codestream, "CRG"), "body", bytes(4))))),
    (19, encoder("1" + STEPS, flip("COM", 0))),
    (20, encoder("2/empty tiles", stream(lambda codestream: codestream.parts.reverse()))),
    (21, encoder("1/several codestreams", flip("QCD", 0, 0x20, index=1))),
    (22, encoder("2/lossless", stream(wrong_sample))),
    (23, encoder("2/lossless", fields(NBPP=16))),
    (23, encoder("2/visually lossless", fields(COMRAT="V999"))),
    (23, encoder("2/lossy", fields(COMRAT="9999"))),
    (24, encoder("2/lossless", fields(IMODE="P"))),
    (25, encoder("2/lossless", drop("QCD"))),
    (26, encoder("2/lossless", drop("PLT"))),
    (27, encoder("2/lossless", part(1, tnsot=0))),
    (28, encoder("3/lossless", stream(lambda codestream: codestream.parts.sort(key=lambda one: one.isot)))),
    (29, encoder("4/lossless", part(1, tnsot=0))),
    (30, encoder("5/LRCP", part(1, tpsot=1))),
    (31, encoder("2/lossless", flip("SIZ", 1, 3))),
    (32, encoder("4/lossless", flip("SIZ", 36, 0x80))),
    (33, encoder("6/9000 wide", asked=more("--tile", "none"))),
    (34, encoder("2/lossless", asked=option("--profile", "epje"))),
    (35, encoder("3/lossless", asked=option("--profile", "npje"))),
    (36, encoder("4/lossless", asked=option("--profile", "npje"))),
    (37, encoder("5/lossless", flip("COD", 8, 0x40))),
    (38, encoder("2/30 bits", flip("QCD", 0, 0x20))),
    (39, encoder("4/lossless", flip("QCD", 0, 0x20))),
    (40, encoder("5/lossless", repeat("QCD"))),
    (41, encoder("2" + STEPS, flip("QCC", 1, 0x20))),
    (42, encoder("4" + STEPS, flip("QCC", 1, 0x20))),
    (43, encoder("5" + STEPS, repeat("QCC"))),
    (44, encoder("2/lossless", flip("TLM", -1))),
    (45, encoder("3/lossless", flip("TLM", 3))),
    (46, encoder("4/lossless", flip("TLM", -1))),
    (47, encoder("5/lossless", flip("TLM", 0))),
    (48, encoder("2/lossless", stream(split_plt))),
    (49, encoder("3/lossless", stream(split_plt))),
    (50, encoder("4/lossless", stream(split_plt))),
    (51, encoder("5/lossless", flip("PLT", -1))),
    (52, encoder("2/lossless", add("CRG", bytes(12)))),
    (53, encoder("2/lossless", tre(b"J2KLRA", *((14 + 12 * layer, b"37.000000") for layer in range(20))))),
    # Nineteen layers that are as good as empty, under the rates of Table D-17.
    (53, encoder("2/lossless",
                 tre(b"J2KLRA", *((14 + 12 * layer, b"%09.6f" % (0.03125 + layer * 3.46875 / 18))
                                  for layer in range(19))),
                 more("--rates", ",".join(str((layer + 1) / 10000) for layer in range(19)), "--lossless"))),
    (54, encoder("2/other segments", segments(lambda all_of: [one for one in all_of if one.kind != "TE"]))),
    (55, encoder("2/lossless", fields(IID1=""))),
    (56, decoder("7/1a QCD first", refuse(lambda data: data.index(b"\xff\x5c") < data.index(b"\xff\x52")))),
    (57, decoder("8/2a", stream(lambda codestream: codestream.parts.pop(0)))),
    (58, decoder("7/1aj", flip("SIZ", 36, 0x80))),
    (59, decoder("7/1b", flip("COD", 1))),
    (60, decoder("8/2c", drop("COC"))),
    (61, decoder("8/2e", drop("RGN"))),
    (62, decoder("8/2g", flip("QCD", 1, 0x04))),
    (63, decoder("8/2i", drop("QCC"))),
    (64, decoder("8/2k", drop("POC"))),
    (65, decoder("8/2m", having("TLM"))),
    (66, decoder("8/2n", having("PLM"))),
    (67, decoder("8/2o", having("PLT"))),
    (68, decoder("8/2p", drop("PPM"))),
    (69, decoder("8/2q", drop("PPT"))),
    (70, decoder("8/2r bit error", in_data(b"\xff\x91\0\4", bytes(4)))),
    (71, decoder("8/2u bit error", in_data(b"\xff\x92", bytes(2)))),
    (71, encoder("8/2u modes 0", flip("COD", 0, 4), lambda arguments: [one for one in arguments if one != "--eph"])),
    (72, Fault("8/2v one band", "nitf-info", sees=drop("CRG"))),
    (73, Fault("8/2w text", "nitf-info", sees=drop("COM"))),
    (74, decoder("8/2i", drop("QCC", MAIN))),
    (75, decoder("8/2j over tile QCD", drop("QCC", TILES))),
    (76, decoder("8/2h", drop("QCD", TILES))),
    (77, decoder("7/beyond the limits", asked=option("--limit", None))),
    (78, decoder("8/2ac", asked=option("--layers", None))),
    (79, decoder("12/6b", asked=more("--quiet"))),
    (80, decoder("12/6a", asked=more("--layers", 1))),
    (81, decoder("9/3b other compressions",
                 refuse(lambda data: any(one.fields.text("IC") != "C8" for one in Nitf(data).images)))),
    (82, Fault("8/2af", "nitf-info", sees=tre(b"J2KLRA", (1, b"04")))),
    (83, decoder("11/5a channels", lambda data: data.replace(b"cdef", b"free"))),
    (84, repacker("14A/lossless", tre(b"ICHIPB", (148, b"00000099.500")))),  # FI_COL_12
    (84, repacker("14A/lossless", tre(b"ICHIPB", (208, b"00000077")))),  # FI_ROW
    (85, repacker("14B/lossless", asked=option("--layers", 8))),
    (85, repacker("14B/lossless", segments(lambda all_of: [one for one in all_of if one.kind != "SY"]))),
    (86, repacker("14C/colour transform", asked=option("--bands", "3,2"))),
    (87, repacker("17D/on tiles", tre(b"ICHIPB", (160, b"00000099.500")))),  # FI_ROW_21
    (88, repacker("17D/off tiles", asked=more("--snap"))),
    (89, repacker("17D/on code-blocks", asked=more("--for", "gdal", "--profile", "lpje"))),
    (90, repacker("14E/progression PCRL, lossless", asked=option("--progression", "RPCL"))),
]
