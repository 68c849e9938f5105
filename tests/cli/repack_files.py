"""Inputs for the repacking tests, and readings of the outputs that use none of our code."""
import re
import xml.etree.ElementTree as ElementTree
from types import SimpleNamespace

import numpy as np
from osgeo import gdal

from harness import run
from image_files import gdal_pixels, gdal_write

MARKING = f"SUS{'':13}{'USA GBR':20}{'':131}"


def scene(width, height, bands=1, bits=8):
    """Slopes and noise, so that every layer and resolution holds something."""
    y, x = np.mgrid[:height, :width]
    noise = np.random.default_rng(width).integers(0, 6, (bands, height, width))
    slopes = np.stack([(x * (band + 1) + y * 2) // 3 for band in range(bands)])
    return ((slopes + noise) % (1 << bits)).astype(np.uint8 if bits <= 8 else np.uint16)


def codestream(folder, pixels, *options, name="made.j2k"):
    """From OpenJPEG: by default lossless, in tiles of 64, with three reductions and three layers."""
    source = gdal_write(folder / ("source.pgm" if len(pixels) == 1 else "source.ppm"), pixels, "PNM")
    defaults = {"-t": "64,64", "-n": "4", "-r": "20,8,1"}
    rest = [word for option, value in defaults.items() if option not in options for word in (option, value)]
    run("opj_compress", "-i", source, "-o", folder / name, *rest, *options)
    return (folder / name).read_bytes()


def tre(tag, data):
    return f"{tag:6}{len(data):05}{data}"


def image(data, width, height, bands=1, *, ic="C8", level=1, attached=0, at=(0, 0), tres="", igeolo="", name="MAIN",
          block=(64, 64)):
    """A segment as (kind, subheader, data). `at` is a row and a column."""
    roles = ["M"] if bands == 1 else "RGB"
    return "image", (
        f"IM{name:10}20200101000000{'':97}{MARKING}0{name:42}{height:08}{width:08}INT"
        f"{'MONO' if bands == 1 else 'RGB':8}{'VIS':8}08R{igeolo or ' '}0{ic}{'N040' if ic[0] != 'N' else ''}{bands}"
        f"{''.join(f'{role:8}N   0' for role in roles)}0B{-(-width // block[0]):04}{-(-height // block[1]):04}"
        f"{block[0]:04}{block[1]:04}08{level:03}{attached:03}{at[0]:05}{at[1]:05}1.0 00000"
        + (f"{len(tres) + 3:05}000{tres}" if tres else "00000")), data


def graphic(name, level, attached, at, size):
    corner = f"{at[0]:05}{at[1]:05}"
    return "graphic", (f"SY{name:10}{'':20}{MARKING}0C{0:013}{level:03}{attached:03}{corner}{corner}C"
                       f"{at[0] + size:05}{at[1] + size:05}0000000"), b"\x00\x21\x00\x00\x00\x40"


def text(words, attached=0):
    return "text", f"TE{'NOTE':7}{attached:03}20200101000000{'':80}{MARKING}0STA00000", words


def des(data):
    return "des", f"DE{'PRIVATE_DATA':25}01{MARKING}0004mine", data


KINDS = {"image": (6, 10), "graphic": (4, 6), "label": (4, 3), "text": (4, 5), "des": (4, 9), "res": (4, 7)}


def assemble(path, *segments, tres=""):
    counts = ""
    for kind, (head, body) in KINDS.items():
        own = [segment for segment in segments if segment[0] == kind]
        counts += f"{len(own):03}" + "".join(f"{len(one[1]):0{head}}{len(one[2]):0{body}}" for one in own)
    counts += "00000" + (f"{len(tres) + 3:05}000{tres}" if tres else "00000")
    body = b"".join(subheader.encode("latin-1") + data for _, subheader, data in segments)
    size = 360 + len(counts)
    header = f"NITF02.1003BF01{'TEST':10}20200101000000{'':80}{MARKING}{0:011}\0\0\0{'':42}"
    header += f"{size + len(body):012}{size:06}"
    path.write_bytes((header + counts).encode("latin-1") + body)
    return path


def parts(path):
    """The header, and (subheader, data) for each segment by kind. It checks that the lengths add up."""
    whole = path.read_bytes()
    at, start = 360, int(whole[354:360])
    found = SimpleNamespace(header=whole[:start])
    for kind, (head, body) in KINDS.items():
        segments, count = [], int(whole[at:at + 3])
        at += 3
        for _ in range(count):
            middle = start + int(whole[at:at + head])
            end = middle + int(whole[at + head:at + head + body])
            segments.append((whole[start:middle], whole[middle:end]))
            at, start = at + head + body, end
        setattr(found, kind, segments)
    assert start == len(whole) == int(whole[342:354])
    return found


def openjpeg(path, *options, index=0):
    """OpenJPEG's pixels for a codestream, a JP2 or an image of a NITF: bands by rows by columns."""
    data = path.read_bytes()
    if data.startswith(b"NITF"):
        data = parts(path).image[index][1]
        data = data[int.from_bytes(data[:4], "big"):] if data[0] == 0 and data[4:8] != b"jP  " else data
    folder = path.parent
    coded = folder / ("oracle.jp2" if data[4:8] == b"jP  " else "oracle.j2k")
    coded.write_bytes(data)
    for old in folder.glob("oracle_*.pgx"):
        old.unlink()
    run("opj_decompress", "-i", coded, "-o", folder / "oracle.pgx", *options)
    bands = []
    for band in sorted(folder.glob("oracle_*.pgx")):
        head, samples = band.read_bytes().split(b"\n", 1)
        bits, width, height = map(int, head.replace(b"+", b" ").split()[-3:])
        bands.append(np.frombuffer(samples, ">u2" if bits > 8 else "u1").reshape(height, width))
    return np.stack(bands)


def fields(path, index=0):
    """GDAL's reading of the headers and TREs, without its NITF_ prefix. The pixels are hidden from it."""
    found = parts(path)
    subheader = found.image[index][0].decode("latin-1")
    at = 373 + (60 if subheader[371] != " " else 0) + 80 * int(subheader[372 if subheader[371] == " " else 432])
    compression, rate = subheader[at:at + 2], subheader[at + 2:at + 6]
    plain = subheader[:at] + "NC" + subheader[at + (2 if compression[0] == "N" else 6):]
    # Newer GDALs refuse uncompressed samples of 11 bits.
    plain = re.sub(r"(0[BPRS]\d{16})11(\d{6}[-\d]{10})", r"\g<1>16\2", plain, count=1)
    dataset = gdal.Open(str(assemble(path.parent / "headers.ntf", ("image", plain, b"\0"))))
    values = {name.removeprefix("NITF_"): value for name, value in dataset.GetMetadata().items()}
    values.update(dataset.GetMetadata("TRE"), IC=compression, COMRAT=rate, CLEVEL=found.header[9:11].decode())
    return {**values, "size": (dataset.RasterXSize, dataset.RasterYSize)}


def real_tre(data, file_name, tag):
    """The bytes of an RPC00B or ICHIPB among the public TRE values."""
    element = ElementTree.parse(data / "tre" / file_name).find(f"tre[@name='{tag}']")
    return "".join(field.get("value") for field in element.iter("field"))


def repack(source, name, *options, status=0):
    """Returns the output's path; its `stdout` and `stderr` are in `repack.last`."""
    output = source.parent / name if isinstance(name, str) else name
    repack.last = run("nitf-repack", source, output, "--overwrite", *options, status=status)
    assert status in (0, 3) or not output.is_file()
    return output


def same(path, pixels):
    """Whether GDAL reads these pixels."""
    return np.array_equal(gdal_pixels(path), pixels)
