"""What a file in a delivery is: an image, a file that belongs beside one, or neither."""
import bisect
import os
import re

IMAGE_STARTS = (b"NITF", b"NSIF", b"\xff\x4f\xff\x51", b"\0\0\0\x0cjP  ", b"II*\0", b"MM\0*", b"II+\0", b"MM\0+",
                b"\x0d\x79\xab\x21\x6f\x34\x1a\x72")
# For each compression: how it starts, an extension and a media type.
COMPRESSIONS = ((b"\x1f\x8b", ".gz", "application/gzip"), (b"BZh", ".bz2", "application/x-bzip2"),
                (b"\xfd7zXZ\0", ".xz", "application/x-xz"), (b"\x28\xb5\x2f\xfd", ".zst", "application/zstd"))
APPLE_DOUBLE = b"\0\5\x16\7"
IMAGE_NAME = re.compile(r"\.(ni?tf|nsi?f|jp[2xfhc]|j2[kc]|jhc|tiff?|7023|r[0-9])(\.(gz|bz2|xz|zst))?$", re.IGNORECASE)
SIDE_ENDING = re.compile(r"\.(aux\.xml|ovr|msk|rpb|rpc|imd|xml|prj|wld|[a-z0-9]{2,4}w)|_rpc\.txt", re.IGNORECASE)
DIMAP_NAME = re.compile(r"(?:RPC|DIM)_(.+)\.XML", re.IGNORECASE)


def compression_of(start: bytes) -> tuple[str, str]:
    """An extension and a media type, both empty if it is not compressed."""
    return next(((extension, kind) for magic, extension, kind in COMPRESSIONS if start.startswith(magic)), ("", ""))


def is_named_as_image(name: str, start: bytes) -> bool:
    """macOS puts a file ._scene.ntf beside scene.ntf."""
    return bool(IMAGE_NAME.search(name)) and not start.startswith(APPLE_DOUBLE)


class Folder:
    """The names in one folder."""

    def __init__(self, names: list[str]) -> None:
        self.names = sorted(names)
        self.dimap = [(name, match[1].upper()) for name in names if (match := DIMAP_NAME.fullmatch(name))]

    def beside(self, image: str) -> tuple[str, ...]:
        """The side files that `image` would have if it were one."""
        stem = os.path.splitext(image)[0]
        if SIDE_ENDING.fullmatch(image[len(stem):]):
            return ()
        found = []
        for ending in ".", "_":
            for at in range(bisect.bisect_left(self.names, stem + ending), len(self.names)):
                name = self.names[at]
                if not name.startswith(stem + ending):
                    break
                if SIDE_ENDING.fullmatch(name.removeprefix(image)) or SIDE_ENDING.fullmatch(name[len(stem):]):
                    found.append(name)
        return (*found, *(name for name, product in self.dimap if image.upper().startswith(f"IMG_{product}")))


def stored_name(side_file: str, image: str, stored: str) -> str:
    """What a side file is called beside the stored image. DIMAP's are found by the product's name, and keep theirs."""
    stem = os.path.splitext(image)[0]
    if side_file.startswith(image):
        return stored + side_file[len(image):]
    return os.path.splitext(stored)[0] + side_file[len(stem):] if side_file.startswith(stem) else side_file
