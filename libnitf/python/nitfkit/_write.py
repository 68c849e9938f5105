"""New files. Each appears under its name whole, or not at all.

Besides the keywords that are spelt out, each function takes every option of its tool, with underscores for dashes:
`cog=True`, `at=(lon, lat)`, `block_style=["bypass"]`. `--set` is `fields`, and `--for gdal` is `for_gdal=True`.
"""
from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from typing import Any

from . import _core
from ._errors import RequestError, UnsupportedError, report
from ._file import File, handle_of
from ._image import SAMPLE_TYPES, Image
from ._options import texts_of
from ._source import Handle, Input, Options, Path

OTHER_FORMAT_NAMES = {"nitf": "ntf", "nsif": "nsf", "j2c": "j2k", "jpc": "j2k"}


def run(job: str, handle: Handle | None, output: Path | None, keywords: Options, supplied: Options) -> bytes | None:
    """`handle` is the input that must not be replaced; its bytes are read unless a dataset is supplied."""
    if output is not None:
        path = os.fsencode(output)
        if b"\0" in path:
            raise RequestError("a name cannot hold a null character")
        if handle and handle.is_file(output):
            raise RequestError(f"{os.fsdecode(path)} is the input, which is never replaced")
        if not keywords.get("overwrite") and os.path.isfile(path):
            raise RequestError(f"{os.fsdecode(path)} exists; pass overwrite=True to replace it")
        supplied["output"] = path
    if handle:
        supplied.update(source=handle.source(), name=handle.path, remote=handle.remote)
        inherited = {name: handle.options.get(name) for name in ("threads", "limits") if keywords.get(name) is None}
        keywords = {**keywords, **inherited}
    return _core.run(job, texts_of(job, keywords), supplied)


def handle_for(source: Input | File | Image, keywords: Options) -> Handle:
    """The options for remote inputs are needed before the job starts."""
    if isinstance(source, (File, Image)):
        return handle_of(source)
    names = "limits", "timeout", "retries", "header_file", "s3_endpoint", "s3_unsigned"
    opening = {name: keywords[name] for name in names if name in keywords}
    keywords.pop("timeout", None)
    return Handle(source, {**opening, "check_version": not keywords.get("no_version_check")})


def index_of(source: object, image: int | None) -> int | None:
    if image is not None or not isinstance(source, Image) or source._whole_stack and source._index == 0:
        return image
    return source._index


def decode(source: Input | File | Image, output: Path | None = None, *, format: str | None = None,
           image: int | None = None, window: Sequence[int] | None = None, reduce: int | None = None,
           layers: int | None = None, bands: Sequence[int] | None = None, render: bool = False,
           overwrite: bool = False, **options: Any) -> bytes | None:
    """Writes the pixels as a TIFF, PNG, JPEG, uncompressed NITF and so on, as `nitf-decode` does. With no `output` it
    returns the bytes, by default of a TIFF."""
    return run("decode", handle_for(source, options), output, {
        "format": format, "image": index_of(source, image), "window": window, "reduce": reduce or None,
        "layers": layers or None, "bands": bands, "render": render, "overwrite": overwrite, **options}, {})


def repack(source: Input | File | Image, output: Path | None = None, *, image: int | None = None,
           window: Sequence[int] | None = None, lonlat: Sequence[float] | None = None, snap: bool = False,
           reduce: int = 0, layers: int | None = None, rate: float | None = None, bands: Sequence[int] | None = None,
           keep: Sequence[Sequence[Sequence[Sequence[float]]]] | Path | None = None, outside_layers: int = 0,
           grid: str = "keep", progression: str | None = None, profile: str | None = None,
           fields: Mapping[str, str | int] | None = None, repair: bool = False, ht: bool | None = None,
           overwrite: bool = False, **options: Any) -> bytes | None:
    """Chips, reduces or transcodes without recompressing, as `nitf-repack` does. With no `output` it returns the bytes.

    `lonlat` is west, south, east and north. `keep` is the coordinates of a GeoJSON MultiPolygon, or a GeoJSON file.
    `ht` changes the block coder: to that of HTJ2K if it is true, to the classic one if it is false.
    """
    keep_is_file = isinstance(keep, (str, os.PathLike))
    if keep is not None and not keep_is_file and len(keep) == 0:  # type: ignore[arg-type]
        raise RequestError("the area to keep touches no tile of the image: it is empty")
    return run("repack", handle_for(source, options), output, {
        "image": index_of(source, image), "window": window, "lonlat": lonlat, "snap": snap, "reduce": reduce or None,
        "layers": layers or None, "rate": rate, "bands": bands if bands is None or len(bands) else None,
        "keep": keep if keep_is_file else None, "outside_layers": None if keep is None else outside_layers,
        "grid": grid, "progression": progression, "profile": profile, "fields": fields, "repair": repair, "ht": ht,
        "classic": ht is not None and not ht, "overwrite": overwrite, **options},
        {"keep": None if keep_is_file else keep})


def encode(source: Any, output: Path | None = None, *, format: str | None = None, profile: str | None = None,
           bits: int | None = None, visually_lossless: bool = False, rate: float | None = None,
           rates: Sequence[float] | None = None, lossless: bool | None = None,
           tile: int | Sequence[int] | None = None, levels: int | None = None,
           block: int | Sequence[int] | None = None, precincts: Sequence[int | Sequence[int]] | None = None,
           progression: str | None = None, nodata: int | None = None, ht: bool = False,
           band_transform: str | None = None, rgb: bool | None = None,
           corners: Sequence[Sequence[float]] | None = None, map: tuple[Any, Any] | None = None,
           marking: Image | None = None, fields: Mapping[str, str | int] | None = None,
           tres: Mapping[str, bytes] | None = None, texts: Mapping[str, str] | None = None,
           threads: int | None = None, overwrite: bool = False, crs: Any = None, transform: Any = None,
           **options: Any) -> bytes | None:
    """Compresses with JPEG 2000, as `nitf-encode` does: by default lossless NPJE. With no `output` it returns the
    bytes.

    `source` is any file that the tool reads, whose metadata is kept, or an array of rows by columns or of bands by rows
    by columns. An array is read strip by strip, so it may be a memory map or a Dask array. It is marked unclassified
    unless `marking` (an image whose file and image markings it inherits) or `fields` says otherwise. Its location is
    `corners` (the centres of the corner pixels, in IGEOLO's order), `map` (as `Image.map`), or rasterio's `crs` and
    `transform`. `rgb` is by default true for three bands of 8 bits.
    """
    if (crs is None) != (transform is None) or (crs is not None and map):
        raise RequestError("give crs and transform together, or else map")
    if band_transform and str(profile).lower() == "npje":
        profile = None  # Part 2 lies outside every profile, and NPJE still gives the defaults.
    if lossless is False and rate is None and not rates:
        visually_lossless, options["wavelet"] = rates is None, options.get("wavelet", None if rates is None else "9-7")
    keywords = {
        "format": format and OTHER_FORMAT_NAMES.get(format.lower(), format), "profile": profile, "bits": bits,
        "lossless": lossless, "visually_lossless": visually_lossless, "rate": rate, "rates": rates,
        "tile": "none" if tile in (0, (0, 0)) else tile, "levels": levels, "block": block, "precincts": precincts,
        "progression": progression, "nodata": nodata, "ht": ht, "band_transform": band_transform, "fields": fields,
        "threads": threads, "overwrite": overwrite}
    supplied: Options = {"tres": (tres or {}).items(),
                         "texts": [(title, text.encode()) for title, text in (texts or {}).items()]}
    map = map if crs is None else (crs, transform)
    if not hasattr(source, "dtype") or isinstance(source, Image):
        if rgb is not None or corners is not None or map or marking:
            raise RequestError("rgb, corners, map and marking are for arrays; a file keeps its own")
        handle = handle_for(source, options)
        return run("encode", handle, output, {"image": index_of(source, None), **keywords, **options}, supplied)
    if marking and output is not None and marking._handle.is_file(output):
        raise RequestError(f"{os.fsdecode(output)} is the input, which is never replaced")
    known: Options = {"corners": corners, "map": map and map_of(*map)}
    if marking:
        known["marking"] = marking._native()
    rows = ArrayRows(source, rgb)
    supplied["dataset"] = _core.array_image(rows.info, rows, {**known, "colour": int(rows.rgb)})
    return run("encode", None, output, {**keywords, **options}, supplied)


def map_of(system: Any, transform: Any) -> tuple[int, str, Sequence[float]]:
    """From an EPSG code, a definition or a CRS; and an Affine, or six numbers in GDAL's order."""
    if hasattr(system, "to_epsg"):
        system = system.to_epsg() or system.to_wkt()
    numbers = transform.to_gdal() if hasattr(transform, "to_gdal") else transform
    if isinstance(system, str) and system.upper().removeprefix("EPSG:").isdecimal():
        system = int(system.upper().removeprefix("EPSG:"))
    return (0, system, numbers) if isinstance(system, str) else (system, "", numbers)


class ArrayRows:
    """Gives the encoder an array's rows, strip by strip."""

    def __init__(self, array: Any, rgb: bool | None) -> None:
        import numpy as np
        if len(array.shape) not in (2, 3) or 0 in array.shape:
            raise RequestError(f"the array must be rows by columns or bands by rows by columns, not {array.shape}")
        bands, height, width = (1, *array.shape)[-3:]
        advice = f"an array of shape {array.shape} seems to have its bands last; pass np.moveaxis(a, -1, 0)"
        if width in (3, 4) and bands > 16:
            raise RequestError(advice)
        if bands > 16 and width <= 16 and width < min(bands, height) or bands > 4 and width <= 4 < height:
            report(advice, False)
        given = np.dtype(array.dtype)
        self.array, self.kind = array, "u1" if given.kind == "b" else f"{given.kind}{given.itemsize}"
        if self.kind not in SAMPLE_TYPES:
            raise UnsupportedError(f"samples of type {given} cannot be coded")
        band = (width, height, 1 if given.kind == "b" else 8 * given.itemsize, given.kind not in "ub")
        self.info = (width, height, SAMPLE_TYPES.index(self.kind), [band] * bands)
        self.rgb = (bands, given.name) == (3, "uint8") if rgb is None else rgb

    def __call__(self, first: int, count: int) -> object:
        import numpy as np
        strip = slice(first, first + count)
        return np.ascontiguousarray(self.array[:, strip] if len(self.array.shape) == 3 else self.array[strip],
                                    self.kind)
