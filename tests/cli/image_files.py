"""Small NITF files with chosen pixel storage, and coders for the compressions that no installed tool writes."""
import ctypes
import struct

import numpy as np
from osgeo import gdal

from harness import run

gdal.UseExceptions()

ABSENT = 0xFFFFFFFF


def nitf(data, width, height, bands=1, *, ic="NC", comrat="", pvtype="INT", nbpp=8, abpp=None, pjust="R", imode="B",
         block=None, blocks=None, irep=None, marking="U", release="", igeolo=""):
    """A NITF 2.1 file with one image segment."""
    block = block or (width, height)
    across, down = blocks or (-(-width // block[0]), -(-height // block[1]))
    security = f"{marking:16}{release:20}{'':131}"
    subheader = (
        f"IM{'TEST':10}20200101000000{'':97}{security}0{'':42}{height:08}{width:08}{pvtype:3}"
        f"{irep or ('MONO' if bands == 1 else 'MULTI'):8}{'VIS':8}{abpp or nbpp:02}{pjust}{igeolo or ' '}0{ic}"
        f"{'' if ic in ('NC', 'NM') else comrat.ljust(4)}{bands}{'        N   0' * bands}0{imode}"
        f"{across:04}{down:04}{block[0]:04}{block[1]:04}{nbpp:02}001000{0:010}1.0 {0:010}")
    header = (
        f"NITF02.1003BF01{'TEST':10}20200101000000{'':80}{security}{0:011}\0\0\0{'':42}"
        f"{404 + len(subheader) + len(data):012}000404001{len(subheader):06}{len(data):010}{0:025}")
    return (header + subheader).encode("latin-1") + data


def masked(blocks, pad=None, pad_bits=8):
    """A mask table and the blocks. `None` is an absent block. They are stored last first, as the table allows."""
    offsets, body = [], b""
    for block in reversed(blocks):
        offsets.insert(0, ABSENT if block is None else len(body))
        body += block or b""
    code = b"" if pad is None else pad.to_bytes((pad_bits + 7) // 8, "big")
    table = struct.pack(">IHHH", 10 + len(code) + 4 * len(blocks), 4, 0, pad_bits if code else 0)
    return table + code + struct.pack(f">{len(blocks)}I", *offsets) + body


def from_bits(bits):
    """Bytes from a string of 0 and 1, padded with 0."""
    return np.packbits(np.frombuffer(bits.encode(), np.uint8) - ord("0")).tobytes()


def lossless_jpeg(pixels, precision, predictor, shift=0, restart_rows=0, interleaved=True):
    """T.81 Annex H, with a 5-bit code for each size of difference. `pixels` is bands by rows by columns."""
    def segment(code, body):
        return struct.pack(">BBH", 0xFF, code, len(body) + 2) + body

    def coded(plane, y, x):
        first_row = y % restart_rows == 0 if restart_rows else y == 0
        a, b, c = plane[y][x - 1], plane[y - 1][x], plane[y - 1][x - 1]
        if first_row:
            guess = a if x else 1 << (precision - shift - 1)
        else:
            guesses = [a, b, c, a + b - c, a + ((b - c) >> 1), b + ((a - c) >> 1), (a + b) >> 1]
            guess = guesses[predictor - 1] if x else b
        difference = (plane[y][x] - guess + 32767) % 65536 - 32767
        size = abs(difference).bit_length()
        extra = f"{(difference - (difference < 0)) % (1 << size):0{size}b}" if 0 < size < 16 else ""
        return f"{size:05b}{extra}"

    bands, height, width = pixels.shape
    planes = (pixels.astype(int) >> shift).tolist()
    frame = struct.pack(">BHHB", precision, height, width, bands) + b"".join(bytes([n, 0x11, 0]) for n in range(bands))
    stream = b"\xff\xd8" + segment(0xC3, frame) + segment(0xC4, bytes([0] * 5 + [17] + [0] * 11 + list(range(17))))
    stream += segment(0xDD, struct.pack(">H", restart_rows * width))
    for scan in [range(bands)] if interleaved else [[band] for band in range(bands)]:
        stream += segment(0xDA, bytes([len(scan), *(v for band in scan for v in (band, 0)), predictor, 0, shift]))
        for number, top in enumerate(range(0, height, restart_rows or height)):
            rows = range(top, min(top + (restart_rows or height), height))
            bits = "".join(coded(planes[band], y, x) for y in rows for x in range(width) for band in scan)
            stream += bytes([0xFF, 0xD0 + (number - 1) % 8]) if number else b""
            stream += from_bits(bits + "1" * (-len(bits) % 8)).replace(b"\xff", b"\xff\0")
    return stream + b"\xff\xd9"


def fax_coded(pixels, options, path):
    """Group 3 lines from libtiff. `options` is TIFF's T4Options: 1 for two dimensions, 4 for fill bits."""
    libtiff = ctypes.CDLL("libtiff.so.6")
    libtiff.TIFFOpen.restype = ctypes.c_void_p
    file = ctypes.c_void_p(libtiff.TIFFOpen(bytes(path), b"w"))
    height, width = pixels.shape
    for tag, value in {256: width, 257: height, 258: 1, 259: 3, 262: 1, 278: height, 292: options}.items():
        libtiff.TIFFSetField(file, tag, value)
    rows = np.packbits(pixels, axis=1).tobytes()
    libtiff.TIFFWriteEncodedStrip(file, 0, rows, ctypes.c_ssize_t(len(rows)))
    libtiff.TIFFClose(file)
    dataset = gdal.Open(str(path))
    start, length = (int(dataset.GetRasterBand(1).GetMetadataItem(f"BLOCK_{name}_0_0", "TIFF"))
                     for name in ("OFFSET", "SIZE"))
    return path.read_bytes()[start:start + length]


def noise(shape, bits, seed=1):
    return np.random.default_rng(seed).integers(0, 1 << bits, shape, dtype=np.uint16 if bits > 8 else np.uint8)


def gdal_write(path, pixels, driver, *options):
    kind = gdal.GDT_Byte if pixels.dtype == np.uint8 else gdal.GDT_UInt16
    memory = gdal.GetDriverByName("MEM").Create("", pixels.shape[2], pixels.shape[1], len(pixels), kind)
    memory.WriteArray(pixels)
    gdal.GetDriverByName(driver).CreateCopy(str(path), memory, options=list(options))
    return path


def gdal_pixels(path):
    """Bands by rows by columns."""
    pixels = gdal.Open(str(path)).ReadAsArray()
    return pixels.reshape(-1, *pixels.shape[-2:])


def decoded(source, folder, *options, status=0):
    """What nitf-decode gives for a path, or for the bytes of a file."""
    if isinstance(source, bytes):
        (folder / "in.ntf").write_bytes(source)
        source = folder / "in.ntf"
    run("nitf-decode", source, folder / "out.tif", "--overwrite", *options, status=status)
    return gdal_pixels(folder / "out.tif")


def subsampled(path, height):
    """Writes a codestream 24 wide whose bands are sampled 1x1, 2x2 and 1x4. Returns them, and them at full size."""
    planes = [noise((height, 24), 8), noise((height // 2, 12), 8, seed=2), noise((height // 4, 24), 8, seed=3)]
    (raw := path.with_suffix(".raw")).write_bytes(b"".join(plane.tobytes() for plane in planes))
    run("opj_compress", "-i", raw, "-o", path, "-F", f"24,{height},3,8,u@1x1:2x2:1x4", "-n", 2, "-mct", 0)
    full = [np.kron(plane, np.ones((height // len(plane), 24 // len(plane[0])), int)) for plane in planes]
    return planes, np.array(full)
