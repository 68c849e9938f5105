"""The xarray engine "nitfkit": lazy, with coordinates and a coordinate system as rioxarray expects them."""
import os
from collections.abc import Iterable
from typing import Any

import numpy as np
import xarray
from xarray.backends import BackendArray, BackendEntrypoint
from xarray.core import indexing

from . import _core, _file
from ._image import Image

DIMENSIONS = ("band", "y", "x")


class Pixels(BackendArray):  # type: ignore[misc]
    def __init__(self, image: Image) -> None:
        self.image, self.shape, self.dtype = image, image.shape, image.dtype

    def __getitem__(self, key: Any) -> Any:
        return indexing.explicit_indexing_adapter(key, self.shape, indexing.IndexingSupport.BASIC,
                                                  lambda plain: np.asarray(self.image[plain]))


def coordinates_of(image: Image) -> dict[str, Any]:
    """Bands count from 1, as in rioxarray. x and y are the pixels' centres, on the map if it is upright."""
    bands, rows, columns = image.shape
    system, transform = image.map or ("", (0, 1, 0, 0, 0, 1))
    x0, across, x_down, y0, y_across, down = transform
    coordinates: dict[str, Any] = {"band": np.arange(1, bands + 1)}
    if x_down == 0 and y_across == 0:
        coordinates.update(x=x0 + (np.arange(columns) + 0.5) * across, y=y0 + (np.arange(rows) + 0.5) * down)
    if system:
        wkt = system if isinstance(system, str) else _core.wkt_of(system)
        coordinates["spatial_ref"] = xarray.Variable(
            (), 0, {"crs_wkt": wkt, "spatial_ref": wkt, "GeoTransform": " ".join(map(repr, transform))})
    return coordinates


def attributes_of(image: Image) -> dict[str, Any]:
    attributes: dict[str, Any] = {}
    if image.nodata is not None:
        attributes["_FillValue"] = image.dtype.type(image.nodata)
    for key, name, usual in ("scale", "scale_factor", 1), ("offset", "add_offset", 0), ("unit", "units", ""):
        values = [band[key] for band in image.bands]
        if len(set(values)) > 1:
            attributes[f"{key}s"] = values
        elif values[0] != usual:
            attributes[name] = values[0]
    if any(band["name"] for band in image.bands):
        attributes["long_name"] = tuple(band["name"] for band in image.bands)
    return attributes


class Backend(BackendEntrypoint):  # type: ignore[misc]
    description = "NITF, NSIF and JPEG 2000 imagery"

    def open_dataset(self, filename_or_obj: Any, *, drop_variables: Iterable[str] | None = None,
                     image: int | None = None, mask_and_scale: bool = False, threads: int = 0) -> Any:
        """Samples come as stored, unless `mask_and_scale` turns no-data into NaN and applies the scale."""
        file = _file.open(filename_or_obj, threads=threads)
        chosen = file.image if image is None else file.images[image]
        marking = {"security": chosen._meaning["marking"]} if chosen._meaning["marking"] else {}
        coordinates = coordinates_of(chosen)
        encoding: dict[str, Any] = {"preferred_chunks": dict(zip(DIMENSIONS, chosen.chunks))}
        if "spatial_ref" in coordinates:
            encoding["grid_mapping"] = "spatial_ref"
        variable = xarray.Variable(DIMENSIONS, indexing.LazilyIndexedArray(Pixels(chosen)),
                                   {**attributes_of(chosen), **marking}, encoding)
        if mask_and_scale:
            variable = xarray.conventions.decode_cf_variable("band_data", variable)
        dataset = xarray.Dataset({"band_data": variable}, coordinates, marking)
        dataset = dataset.drop_vars(drop_variables or (), errors="ignore")
        dataset.set_close(file.close)
        return dataset

    def guess_can_open(self, filename_or_obj: Any) -> bool:
        is_path = isinstance(filename_or_obj, (str, os.PathLike))
        return is_path and os.fspath(filename_or_obj).lower().endswith((".ntf", ".nitf", ".nsf", ".nsif"))
