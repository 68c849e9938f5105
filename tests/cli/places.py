"""Where GDAL puts an image's pixels, and images that are made to lie anywhere."""
import math

import numpy as np
from osgeo import gdal, gdal_array, osr

gdal.UseExceptions()
TOLERANCE = 0.05


def system(definition):
    found = osr.SpatialReference()
    found.SetFromUserInput(definition)
    found.SetAxisMappingStrategy(osr.OAMS_TRADITIONAL_GIS_ORDER)
    return found


def save(path, pixels, definition=None, transform=None, options=(), prepare=None, driver="GTiff"):
    memory = gdal.GetDriverByName("MEM").CreateCopy("", gdal_array.OpenArray(pixels))
    if definition:
        memory.SetSpatialRef(system(definition))
        memory.SetGeoTransform(transform)
    if prepare:
        prepare(memory)
    gdal.GetDriverByName(driver).CreateCopy(str(path), memory, options=list(options))
    return path


def on_earth(path, pixels, rpc=False):
    """Points in space, in metres, so that the poles and the antimeridian need no care."""
    dataset = gdal.Open(str(path))
    transformer = gdal.Transformer(dataset, None, ["DST_SRS=EPSG:4326",
                                                   *(["METHOD=RPC", "RPC_PIXEL_ERROR_THRESHOLD=1e-5"] if rpc else [])])
    lon, lat = np.radians(np.array(transformer.TransformPoints(0, [tuple(map(float, one))
                                                                   for one in pixels])[0])[:, :2]).T
    return 6378137 * np.stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)], axis=1)


def error(original, copy, origin=(0, 0), step=1, rpc=False):
    """In the copy's pixels, at its corners and centre. `origin` is the pixel of the original that is its first."""
    dataset = gdal.Open(str(copy))
    width, height = dataset.RasterXSize, dataset.RasterYSize
    new = np.array([(0.5, 0.5), (width - 0.5, 0.5), (width - 0.5, height - 0.5), (0.5, height - 0.5),
                    (width / 2, height / 2)])
    old = np.array(origin) + 0.5 + (new - 0.5) * step
    wanted, found = on_earth(original, old, rpc), on_earth(copy, new, rpc)
    across, down = on_earth(original, old + (step, 0), rpc) - wanted, on_earth(original, old + (0, step), rpc) - wanted
    return max(math.hypot(*np.linalg.lstsq(np.stack([a, d], axis=1), gap, rcond=None)[0])
               for a, d, gap in zip(across, down, found - wanted))
