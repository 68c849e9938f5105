"""Thumbnails as PNG, without NumPy: importing it takes longer than ingesting a file."""
import struct
import zlib

COLOUR_TYPES = {1: 0, 2: 4, 3: 2, 4: 6}


def png(planes: memoryview, bands: int, height: int, width: int, warning: str) -> bytes:
    """`planes` is 8-bit, band after band: grey or colour, then perhaps opacity."""
    def chunk(kind: bytes, data: bytes) -> bytes:
        return struct.pack(">I", len(data)) + kind + data + struct.pack(">I", zlib.crc32(kind + data))

    pixels, area, stride = bytearray(len(planes)), width * height, width * bands
    for band in range(bands):
        pixels[band::bands] = bytes(planes[band * area:(band + 1) * area])
    rows = b"".join(b"\0" + pixels[start:start + stride] for start in range(0, len(pixels), stride))
    text = warning.replace("\0", " ").encode("latin-1", "backslashreplace")
    return b"".join([
        b"\x89PNG\r\n\x1a\n", chunk(b"IHDR", struct.pack(">IIBBBBB", width, height, 8, COLOUR_TYPES[bands], 0, 0, 0)),
        chunk(b"tEXt", b"Warning\0" + text) if text else b"", chunk(b"IDAT", zlib.compress(rows, 1)),
        chunk(b"IEND", b"")])
