"""Pixels, and their place on the ground. NumPy is imported when it is first needed."""
from __future__ import annotations

import functools
import operator
import os
from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, Any, cast

from . import _core
from ._errors import Error, InputOutputError, RequestError
from ._options import as_window, texts_of
from ._png import png
from ._segment import Fields, Segment
from ._source import Handle, Path

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import ArrayLike, DTypeLike, NDArray

# In the order of j2k::SampleType.
SAMPLE_TYPES = ("u1", "i1", "u2", "i2", "u4", "i4", "u8", "i8", "f4", "f8", "c8")
BATCH_BYTES = 48 << 20


def as_array(raster: _core.Raster) -> NDArray[Any]:
    """The array shares the raster's memory, and keeps it alive."""
    import numpy as np
    kind, *shape = raster.layout()
    return np.ndarray(shape, SAMPLE_TYPES[kind], cast(bytes, raster))


def one_key_an_axis(key: Any) -> list[Any]:
    keys = list(key) if isinstance(key, tuple) else [key]
    at = next((at for at, one in enumerate(keys) if one is Ellipsis), len(keys))
    keys[at:at + 1] = [slice(None)] * (3 - len(keys) + (at < len(keys)))
    if len(keys) > 3:
        raise IndexError("an image has three axes: bands, rows and columns")
    return keys


def chosen(key: Any, length: int) -> range:
    if isinstance(key, slice):
        return range(length)[key]
    if isinstance(key, bool) or not hasattr(key, "__index__") or getattr(key, "ndim", 0) != 0:
        raise IndexError(f"an image takes integers, slices and a list of bands as indexes, not {key!r}")
    if not -length <= operator.index(key) < length:
        raise IndexError(f"index {key} is outside an axis of size {length}")
    return range(key % length, key % length + 1)


class Image(Segment):
    """An image segment. It slices like an array of bands by rows by columns, and decodes only what is asked for.
    Many threads may read it at once."""

    ndim = 3

    def __init__(self, handle: Handle, info: Fields, index: int, whole_stack: bool = False) -> None:
        super().__init__(handle, info)
        self._index, self._whole_stack = index, whole_stack

    def _native(self) -> _core.Image:
        return self._handle.image(self._index, self._whole_stack)

    @functools.cached_property
    def _layout(self) -> tuple[int, int, int, int]:
        return self._native().layout()

    @property
    def shape(self) -> tuple[int, int, int]:
        return self._layout[1:]

    @property
    def dtype(self) -> np.dtype[Any]:
        import numpy as np
        return np.dtype(SAMPLE_TYPES[self._layout[0]])

    @property
    def chunks(self) -> tuple[int, int, int]:
        """The shape of one tile or block. Dask aligns its chunks to it."""
        bands, rows, columns = self.shape
        height, width = self._native().block()
        return bands, min(height, rows), min(width, columns)

    def read(self, window: Sequence[int] | None = None, reduce: int = 0, layers: int | None = None,
             bands: Sequence[int] | None = None, *, pad: bool = False) -> NDArray[Any]:
        """The samples as stored, as bands by rows by columns. Subsampled bands are repeated to the full size.

        `window` is x, y, width and height at full size. `reduce` halves the size that many times. `layers` keeps
        the first quality layers. `bands` count from 0, in any order. A rasterio Window will do too. With `pad`, it may
        reach past the image's edge, where the array holds `nodata`, or 0.
        """
        if pad and (area := as_window(window)):
            return self._read_padded(area, reduce, layers, bands)
        return self.read_many([window], reduce, layers, bands)[0]

    def _read_padded(self, window: tuple[int, int, int, int], reduce: int, layers: int | None,
                     bands: Sequence[int] | None) -> NDArray[Any]:
        import numpy as np
        x, y, width, height = window
        if width < 1 or height < 1 or reduce < 0:
            raise RequestError(f"window cannot be {window!r}, reduced {reduce} times")
        count, rows, columns = self.shape

        def samples(start: int, end: int) -> int:
            """A reduction keeps the multiples of its step."""
            return -(-end >> reduce) + (-start >> reduce)

        padded = np.full((count if bands is None else len(bands), samples(y, y + height), samples(x, x + width)),
                         self.nodata or 0, self.dtype)
        left, top, right, bottom = max(x, 0), max(y, 0), min(x + width, columns), min(y + height, rows)
        if samples(left, right) > 0 and samples(top, bottom) > 0:
            inner = self.read((left, top, right - left, bottom - top), reduce, layers, bands)
            part = padded[:, samples(y, top):, samples(x, left):][:, :inner.shape[1], :inner.shape[2]]
            part[...] = inner[:, :part.shape[1], :part.shape[2]]
        return padded

    def chips(self, size: int, stride: int | None = None, reduce: int = 0, layers: int | None = None,
              bands: Sequence[int] | None = None) -> Iterator[tuple[tuple[int, int, int, int], NDArray[Any]]]:
        """Each window of the grid that `--every` cuts, with its pixels. Neighbours are decoded together."""
        if size < 1 or (stride is not None and stride < 1):
            raise RequestError(f"size and stride cannot be {size!r} and {stride!r}")
        count, rows, columns = self.shape
        windows = _core.grid_windows((0, 0, columns, rows), size, stride or size)
        batch = max(1, BATCH_BYTES // (size * size * count * self.dtype.itemsize))
        for first in range(0, len(windows), batch):
            some = windows[first:first + batch]
            yield from zip(some, self.read_many(some, reduce, layers, bands))

    def read_many(self, windows: Iterable[Sequence[int] | None], reduce: int = 0, layers: int | None = None,
                  bands: Sequence[int] | None = None) -> list[NDArray[Any]]:
        """One array for each window. Small windows decode faster together than one by one."""
        if bands is not None and len(bands) == 0:
            raise RequestError("bands is empty")
        if bands is not None and self._native().subsampled():
            # Alone, a subsampled band would come at its own size.
            if not all(0 <= band < self.shape[0] for band in bands):
                raise RequestError(f"bands cannot be {bands!r}: the image has {self.shape[0]}")
            return [pixels[list(bands)] for pixels in self.read_many(windows, reduce, layers)]
        requests = [{"window": as_window(window), "reduce": reduce, "layers": layers, "bands": bands}
                    for window in windows]
        return [as_array(raster) for raster in self._native().read_many(requests, self._handle.options)]

    def render(self, window: Sequence[int] | None = None, reduce: int = 0, layers: int | None = None,
               bands: Sequence[int] | None = None, *, side: int | None = None) -> NDArray[np.uint8]:
        """8-bit sRGB for display: one band of grey or three of colour, then opacity if there is any.
        `side` shrinks the picture to fit that size."""
        return as_array(self._native().render(
            {**self._handle.options, "window": as_window(window), "reduce": reduce, "layers": layers, "bands": bands,
             "side": side}))

    def thumbnail(self, side: int = 256) -> bytes:
        """A PNG that fits `side` pixels. Its text chunk "Warning" holds the image's marking and its file's."""
        if side < 1:
            raise RequestError(f"side cannot be {side!r}")
        raster = self._native().render({**self._handle.options, "side": side})
        _, bands, height, width = raster.layout()
        return png(memoryview(cast(bytes, raster)), bands, height, width, self._meaning["marking"])

    def __getitem__(self, key: Any) -> Any:
        import numpy as np
        keys = one_key_an_axis(key)
        listed = isinstance(keys[0], list) or getattr(keys[0], "ndim", 0) == 1
        bands = [chosen(band, self.shape[0])[0] for band in keys[0]] if listed else chosen(keys[0], self.shape[0])
        rows, columns = chosen(keys[1], self.shape[1]), chosen(keys[2], self.shape[2])
        if bands and rows and columns:
            (top, bottom), (left, right) = sorted((rows[0], rows[-1])), sorted((columns[0], columns[-1]))
            pixels = self.read((left, top, right - left + 1, bottom - top + 1), bands=bands)
            pixels = pixels[:, ::rows.step, ::columns.step]
        else:
            pixels = np.empty((len(bands), len(rows), len(columns)), self.dtype)
        kept = [listed or isinstance(keys[0], slice), isinstance(keys[1], slice), isinstance(keys[2], slice)]
        index: Any = tuple(slice(None) if keep else 0 for keep in kept)
        return pixels[index]

    def __array__(self, dtype: DTypeLike = None, copy: bool | None = None) -> NDArray[Any]:
        return self.read().astype(dtype or self.dtype, copy=False)

    def __dask_tokenize__(self) -> object:
        given = self._handle.given
        if isinstance(given, str) and os.path.isfile(given):
            status = os.stat(given)
            return given, self._index, self._whole_stack, status.st_size, status.st_ctime_ns
        return os.urandom(16).hex()

    def __reduce__(self) -> tuple[Any, ...]:
        return Image, (self._handle, self.info, self._index, self._whole_stack)

    def __repr__(self) -> str:
        return f"<nitfkit.Image {self._index}: IC={self.header.get('IC', 'C8')}, {self.security or 'no marking'}>"

    @functools.cached_property
    def _geometry(self) -> _core.Geometry | None:
        try:
            return self._native().geometry({})
        except Error as error:
            if isinstance(error, InputOutputError) or not self.header:
                raise
            return _core.subheader_geometry(self._handle.source(), self._index, self._handle.options)

    @functools.cached_property
    def _meaning(self) -> Fields:
        return self._native().meaning()

    @property
    def nodata(self) -> float | None:
        """The value of samples that stand for nothing."""
        value: float | None = self._meaning["nodata"]
        return value

    @property
    def bands(self) -> list[Fields]:
        """For each band its role (GDAL's name, or I, Q, M or P), name, wavelength in nm, scale, offset and unit."""
        return [dict(band) for band in self._meaning["bands"]]

    @property
    def footprint(self) -> list[tuple[float, float]] | None:
        """Longitude and latitude of the outer corners, in IGEOLO's order. None if the image has no location."""
        return self._geometry.footprint() if self._geometry else None

    @property
    def map(self) -> tuple[int | str, tuple[float, ...]] | None:
        """An EPSG code (or WKT, for a system with none) and a geotransform in GDAL's order, if it lies on a map."""
        found = self._geometry.map() if self._geometry else None
        return found and (found[0] or found[1], found[2])

    @property
    def crs(self) -> str | None:
        """The map's system, as "EPSG:32610" or as WKT; rasterio and pyproj take either."""
        found = self.map
        return found and (f"EPSG:{found[0]}" if isinstance(found[0], int) else found[0])

    @property
    def transform(self) -> Any:
        """The map's transform as an Affine, which needs the package affine; or None."""
        return self.window_transform(None)

    def window_transform(self, window: Sequence[int] | None, reduce: int = 0) -> Any:
        """Likewise for the array that `read` gives with these arguments."""
        if not self.map:
            return None
        from affine import Affine
        x, y, _, _ = as_window(window) or (0, 0, 0, 0)
        if reduce == 0:
            return Affine.from_gdal(*self.map[1]) * Affine.translation(x, y)
        part = self._native().geometry({"window": as_window(window), "reduce": reduce})
        found = part and part.map()
        return found and Affine.from_gdal(*found[2])

    def find_window(self, *, lonlat: Sequence[float] | None = None, at: Sequence[float] | None = None,
                    size: int | Sequence[int] | None = None, height: float | None = None, dem: Path | None = None,
                    dem_heights: str | None = None) -> tuple[int, int, int, int]:
        """The window that the tools' flags of these names choose."""
        if lonlat is None and at is None:
            raise RequestError("give lonlat, or at and size")
        return self._located().find_window(texts_of("decode", {
            "lonlat": lonlat, "at": at, "size": size, "height": height, "dem": dem, "dem_heights": dem_heights}))

    def pixel_to_ground(self, x: ArrayLike, y: ArrayLike, height: ArrayLike | None = None, *, dem: Path | None = None,
                        dem_heights: str | None = None) -> tuple[Any, Any]:
        """Longitude and latitude in degrees, for numbers or arrays. The first pixel's centre is (0.5, 0.5).

        Only a sensor model uses `height`, in metres above the ellipsoid. It defaults to that of the terrain model
        `dem`, where a hole gives NaN, or else to the sensor model's usual one."""
        return self._project(self._located(dem, dem_heights), True, x, y, height)

    def ground_to_pixel(self, lon: ArrayLike, lat: ArrayLike, height: ArrayLike | None = None, *,
                        dem: Path | None = None, dem_heights: str | None = None) -> tuple[Any, Any]:
        """The inverse of `pixel_to_ground`: x and y."""
        return self._project(self._located(dem, dem_heights), False, lon, lat, height)

    def _located(self, dem: Path | None = None, dem_heights: str | None = None) -> _core.Geometry:
        if not self._geometry:
            raise RequestError("the image has no location")
        if dem is None:
            return self._geometry
        return self._geometry.on_ground(texts_of("decode", {"dem": dem, "dem_heights": dem_heights}))

    @staticmethod
    def _project(geometry: _core.Geometry, to_ground: bool, first: Any, second: Any, height: Any) -> tuple[Any, Any]:
        if all(isinstance(value, (int, float)) for value in (first, second, 0 if height is None else height)):
            from array import array
            pair = array("d", (first, second))
            geometry.project(to_ground, pair, array("d", [float("nan") if height is None else height]))
            return pair[0], pair[1]
        import numpy as np
        first, second, heights = np.broadcast_arrays(first, second, np.nan if height is None else height)
        pairs = np.ascontiguousarray(np.stack([first, second], axis=-1), float)
        if height is not None:
            pairs[np.isnan(heights)] = np.nan  # An unknown height is not the default one.
        geometry.project(to_ground, pairs, np.ascontiguousarray(heights, float))
        return pairs[..., 0][()], pairs[..., 1][()]
