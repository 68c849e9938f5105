"""Keywords to the options of the one table that the tools use too."""
import functools
import operator
import os
from collections.abc import Iterable, Mapping
from typing import Any

from . import _core
from ._errors import RequestError
from ._source import Options

OTHER_NAMES = {"fields": "set", "limits": "limit", "for_": "for"}


@functools.cache
def table_of(job: str) -> dict[str, tuple[str, bool]]:
    """For each option, what its value looks like and whether it repeats."""
    return {name: (form, repeats) for name, form, repeats in _core.options_of(job)}


def as_window(window: Any) -> tuple[int, int, int, int] | None:
    """x, y, width and height, from those or from a rasterio Window."""
    if window is None:
        return None
    try:
        if hasattr(window, "col_off"):
            sides = window.col_off, window.row_off, window.width, window.height
            if any(abs(side - round(side)) > 1e-6 for side in sides):
                raise RequestError(f"{window!r} is not of whole pixels; round its offsets and lengths")
            x, y, width, height = (round(side) for side in sides)
        else:
            x, y, width, height = map(operator.index, window)
    except RequestError:
        raise
    except (TypeError, ValueError):
        raise RequestError(f"window cannot be {window!r}") from None
    return x, y, width, height


def from_one(keyword: str, indexes: Any) -> list[int]:
    try:
        numbers = [operator.index(index) + 1 for index in indexes]
    except TypeError:
        numbers = []
    if not numbers or min(numbers) < 1:
        raise RequestError(f"{keyword} cannot be {indexes!r}")
    return numbers


def is_list(value: object) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, (str, bytes)) and getattr(value, "ndim", 1) > 0


def as_text(value: Any, form: str) -> str:
    if isinstance(value, bool) and form == "on|off":
        return "on" if value else "off"
    if isinstance(value, (bytes, os.PathLike)):
        return os.fsdecode(value)
    if not is_list(value):
        return str(value)
    if form == "N|WxH":
        return "x".join(map(str, value))
    return ",".join(as_text(item, "N|WxH") for item in value) or "none"


def texts_of(job: str, keywords: Options) -> list[tuple[str, bytes]]:
    """None, and False for a flag, leave the default. Images and bands count from 0."""
    texts = []
    for keyword, value in keywords.items():
        name = OTHER_NAMES.get(keyword, keyword.replace("_", "-"))
        if keyword == "for_gdal":
            name, value = "for", "gdal" if value else None
        if name not in table_of(job):
            raise TypeError(f"{job}() got an unexpected keyword argument {keyword!r}")
        form, repeats = table_of(job)[name]
        if value is None or (not form and not value):
            continue
        if name in ("image", "bands"):
            value = from_one(keyword, [value] if name == "image" else value)
        if name == "window":
            value = as_window(value)
        if isinstance(value, Mapping):
            values = [f"{key}={as_text(item, '')}" for key, item in value.items()]
        elif repeats and is_list(value) and all(is_list(item) or isinstance(item, (str, os.PathLike))
                                                for item in value):
            values = [as_text(item, form) for item in value]
        else:
            values = [as_text(value, form) if form else ""]
        if any("\0" in text for text in values):
            raise RequestError(f"{keyword} cannot hold a null character")
        texts += [(name, os.fsencode(text)) for text in values]
    return texts
