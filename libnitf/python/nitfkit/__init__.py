"""Read, write, repackage and validate NITF, NSIF and JPEG 2000 imagery.

    with nitfkit.open("scene.ntf") as file:
        pixels = file.images[0].read(window=(0, 0, 512, 512))

Arrays are bands by rows by columns. Images and bands count from 0.
"""
from . import _core
from ._errors import (DamageWarning, Error, InputOutputError, LimitError, MalformedError, NitfWarning, RequestError,
                      TruncatedError, UnsupportedError, collect_warnings)
from ._file import File, open
from ._image import Image
from ._search import search
from ._segment import Segment, Tres, add_tre_definitions
from ._validate import Finding, Validation, validate
from ._write import decode, encode, repack

__version__: str = _core.version
__all__ = [
    "DamageWarning", "Error", "File", "Finding", "Image", "InputOutputError", "LimitError", "MalformedError",
    "NitfWarning", "RequestError", "Segment", "Tres", "TruncatedError", "UnsupportedError", "Validation",
    "add_tre_definitions", "collect_warnings", "decode", "encode", "open", "repack", "search", "validate"]

# Tracebacks and pickles then use the names that are promised.
for _name in __all__:
    globals()[_name].__module__ = __name__
