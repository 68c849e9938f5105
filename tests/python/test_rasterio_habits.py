"""The binding as a user of rasterio, fsspec and xarray would try it."""
import multiprocessing
import pickle

import fsspec
import nitfkit
import numpy as np
import pytest
import rasterio
import xarray
from rasterio.crs import CRS
from rasterio.windows import Window

from repack_files import scene

PIXELS = scene(300, 200, 2, bits=11)
TRANSFORM = rasterio.Affine(2, 0, 5e5, 0, -2, 4e6)


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    path = tmp_path_factory.mktemp("habits") / "a.ntf"
    nitfkit.encode(PIXELS, path, crs=CRS.from_epsg(32631), transform=TRANSFORM, nodata=5, fields={"FSCLAS": "S",
                                                                                                  "FSCLSY": "US"})
    return path


def test_windows_transforms_and_padding(path):
    image = nitfkit.open(path).image
    assert (image.transform, CRS.from_user_input(image.crs), image.nodata) == (TRANSFORM, CRS.from_epsg(32631), 5)
    assert np.array_equal(image.read(Window(10, 20, 30, 40)), PIXELS[:, 20:60, 10:40])
    assert image.window_transform(Window(10, 20, 30, 40)) == rasterio.windows.transform(Window(10, 20, 30, 40),
                                                                                        TRANSFORM)
    assert image.window_transform((10, 20, 30, 40), reduce=1) * (0.5, 0.5) == pytest.approx(TRANSFORM * (10.5, 20.5))
    assert np.array_equal(image.read((-3, 190, 10, 20), pad=True), np.pad(PIXELS[:, 190:, :7],
                                                                          [(0, 0), (0, 10), (3, 0)], constant_values=5))
    assert np.array_equal(image.read((-4, -4, 12, 12), 1, pad=True)[:, 2:, 2:], image.read((0, 0, 8, 8), 1))


def test_mistakes_are_named_in_the_caller_s_words(path, tmp_path):
    with pytest.raises(nitfkit.RequestError, match="GDAL's order"):
        nitfkit.encode(PIXELS, map=(32631, tuple(TRANSFORM)[:6]))
    with pytest.warns(nitfkit.NitfWarning, match="bands last"):
        nitfkit.encode(np.zeros((40, 30, 8), "u1"))
    with pytest.raises(FileNotFoundError):
        nitfkit.open(tmp_path / "absent.ntf")
    with pytest.raises(nitfkit.RequestError, match="band 2") as raised:
        nitfkit.open(path).image.read(bands=[2])
    with pytest.raises(nitfkit.RequestError, match="^at needs size") as raised:
        nitfkit.decode(path, at=(3, 36))
    assert "--" not in str(raised.value)
    with pytest.raises(TypeError, match="colour"):
        nitfkit.repack(path, colour=1)


def test_every_option_of_the_tools_and_floats():
    with pytest.warns(nitfkit.NitfWarning, match="SOP is used"):
        coded = nitfkit.encode(PIXELS, profile="lpje", block_style=["bypass", "reset"], sop=True, comment="made here",
                               roi=[(0, 0, 9, 9)])
    assert b"made here" in coded and np.array_equal(nitfkit.open(nitfkit.decode(coded, compress="zstd")).image.read(),
                                                    PIXELS)
    reals = np.random.default_rng(1).normal(size=(1, 20, 30)).astype("f4")
    with pytest.warns(nitfkit.NitfWarning, match="Part 2"):
        coded = nitfkit.encode(reals)
    assert np.array_equal(nitfkit.open(coded).image.read(), reals)


def read_in_child(image, queue):
    try:
        queue.put(all(np.array_equal(image.read((x, x, 50, 50)), PIXELS[:, x:x + 50, x:x + 50]) for x in range(100)))
    except nitfkit.InputOutputError as error:
        queue.put(str(error))


def test_after_a_fork_pixels_are_right_or_the_error_is_clear(path):
    class Plain:
        def __init__(self, file):
            self.read, self.seek, self.tell, self.seekable = file.read, file.seek, file.tell, file.seekable

    context = multiprocessing.get_context("fork")
    with fsspec.open(path).open() as spec, open(path, "rb") as plain:
        images = nitfkit.open(spec, cache_bytes=0).image, nitfkit.open(Plain(plain)).image
        assert np.array_equal(pickle.loads(pickle.dumps(images[0])).read(), PIXELS)
        for image in images:
            queue = context.Queue()
            children = [context.Process(target=read_in_child, args=(image, queue)) for _ in range(3)]
            [child.start() for child in children]
            results = [queue.get(timeout=60) for _ in children]
            [child.join() for child in children]
            assert all(result is True if image is images[0] else "after a fork" in result for result in results)


def test_xarray(path):
    with xarray.open_dataset(path, engine="nitfkit") as dataset:
        array = dataset["band_data"]
        assert array.dims == ("band", "y", "x") and not array.variable._in_memory
        assert "SECRET" in dataset.attrs["security"]
        assert (float(array.x[0]), float(array.y[0]), list(array.band.values)) == (500001, 3999999, [1, 2])
        assert CRS.from_wkt(array.spatial_ref.attrs["crs_wkt"]).to_epsg() == 32631 and array.attrs["_FillValue"] == 5
        assert np.array_equal(array[1, 20:60:2, 7], PIXELS[1, 20:60:2, 7])
    assert np.array_equal(xarray.open_dataset(path, engine="nitfkit", chunks={})["band_data"].compute(), PIXELS)
