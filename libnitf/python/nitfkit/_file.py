"""An open file."""
import json
import os
from collections.abc import Mapping
from types import MappingProxyType

from . import _core
from ._errors import RequestError
from ._image import Image
from ._segment import Fields, Segment, Tres
from ._source import Handle, Input, Path, checked_limits


class File:
    """A NITF or NSIF file; or a JP2, codestream, TIFF or PNG, which has one image and no headers. See `open`."""

    def __init__(self, handle: Handle) -> None:
        self._handle = handle
        info = json.loads(_core.describe(handle.source(), handle.options))
        info["file"] = handle.name
        self.info: Fields = info
        """All that `nitf-info --json` says."""
        self.format: str = info["format"]
        self.security: str | None = info["security"]
        """The file's whole marking on one line. None if it states none."""
        self.images = tuple(Image(handle, image, index) for index, image in enumerate(info["images"]))
        self.graphics = tuple(Segment(handle, segment) for segment in info["graphics"])
        self.texts = tuple(Segment(handle, segment) for segment in info["texts"])
        self.des = tuple(Segment(handle, segment) for segment in info["des"])

    @property
    def image(self) -> Image:
        """The first image, whole even if it is stored as several segments."""
        if not self.images:
            raise RequestError("the file has no image segment")
        return Image(self._handle, self.images[0].info, 0, whole_stack=True)

    @property
    def header(self) -> Fields:
        """The file header, by the standard's names."""
        return MappingProxyType(self.info["header"])

    @property
    def tres(self) -> Tres:
        return Tres(self._handle, self.info["tres"])

    def close(self) -> None:
        """Releases the input. Arrays and fields that were read stay valid."""
        self._handle.close()

    def __enter__(self) -> "File":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __repr__(self) -> str:
        name = f" {self._handle.name!r}" if self._handle.name else ""
        return f"<nitfkit.File{name}: {self.format}, {len(self.images)} image(s), {self.security or 'no marking'}>"


def open(source: Input, *, threads: int = 0, limits: Mapping[str, int] | None = None, cache_bytes: int | None = None,
         timeout: float | None = None, retries: int | None = None, header_file: Path | None = None,
         check_version: bool = True, s3_endpoint: str | None = None, s3_unsigned: bool = False) -> File:
    """Reads the headers of a path, an http(s) or s3 URL, bytes or a binary file object. Any may be compressed.

    `threads` is the most that one call uses; 0 means all cores. `cache_bytes` bounds what each image keeps for
    overlapping windows. `timeout` (seconds) and the keywords after it apply to URLs, as the tools' flags do.
    """
    if timeout is not None and not 0 < timeout < 1e9:
        raise RequestError(f"timeout cannot be {timeout!r}")
    return File(Handle(source, {"threads": threads, "limits": checked_limits(limits), "cache_bytes": cache_bytes,
                                "timeout": timeout, "retries": retries, "check_version": check_version,
                                "header_file": header_file and os.path.abspath(header_file),
                                "s3_endpoint": s3_endpoint, "s3_unsigned": s3_unsigned}))


def handle_of(source: Input | File | Image) -> Handle:
    return source._handle if isinstance(source, (File, Image)) else Handle(source, {})
