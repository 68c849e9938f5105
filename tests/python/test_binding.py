"""`import nitfkit`, against OpenJPEG, GDAL and the tools."""
import gc
import gzip
import io
import os
import pickle
import re
import sys
import threading
import warnings
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from osgeo import gdal

import harness
import nitfkit
from image_files import gdal_pixels, nitf
from repack_files import assemble, codestream, des, image, openjpeg, real_tre, scene, text, tre
from servers import DIRECT, serve

PIXELS = scene(200, 150, 3)
CORNERS = "G360100N1150100W360100N1150000W360000N1150000W360000N1150100W"


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    folder = tmp_path_factory.mktemp("binding")
    tres = tre("PRIVAT", "one\xff") + tre("PRIVAT", "two")
    return assemble(folder / "a.ntf", image(codestream(folder, PIXELS), 200, 150, 3, tres=tres, igeolo=CORNERS),
                    text(b"words"), des(b"\0\1"))


@pytest.fixture
def picture(path):
    return nitfkit.open(path).images[0]


class Pipe(io.RawIOBase):
    def __init__(self, data):
        self.readinto = io.BytesIO(data).readinto


@pytest.mark.parametrize("source", [
    str, lambda path: path.read_bytes(), lambda path: memoryview(bytearray(path.read_bytes())),
    lambda path: path.open("rb"), lambda path: io.BytesIO(path.read_bytes()), lambda path: Pipe(path.read_bytes()),
    lambda path: gzip.compress(path.read_bytes()), lambda path: io.BytesIO(gzip.compress(path.read_bytes())),
    lambda path: gzip.GzipFile(fileobj=io.BytesIO(gzip.compress(path.read_bytes())))])
def test_every_kind_of_source(path, source):
    opened = nitfkit.open(source(path)).images[0]
    gc.collect()
    assert np.array_equal(opened.read(), PIXELS)


def in_child(work):
    if (child := os.fork()) == 0:
        try:
            os._exit(0 if work() else 1)
        finally:
            os._exit(2)
    return os.waitpid(child, 0)[1] == 0


def test_a_url_can_be_pickled_and_forked_and_hides_its_query(path, monkeypatch):
    for name, value in DIRECT.items():
        monkeypatch.setenv(name, value)
    with serve(path.read_bytes(), lambda answer: None) as url:
        file = nitfkit.open(url + "?signature=s3cret")
        assert "s3cret" not in f"{file} {file.info}"
        assert in_child(lambda: np.array_equal(file.images[0].read(), PIXELS))
        assert np.array_equal(pickle.loads(pickle.dumps(file)).images[0].read(), PIXELS)
        assert np.array_equal(file.images[0].read(), PIXELS)


def test_fields_tres_and_segments(path):
    with nitfkit.open(path) as file:
        first = file.images[0]
        assert (file.header["FVER"], first.header["NROWS"], file.format) == ("02.10", 150, "NITF 2.1")
        assert file.security == "SECRET (US); FSREL USA GBR"
        assert first.tres == {"PRIVAT": {"CEDATA": b"one\xff"}} and "RPC00B" not in first.tres
        assert first.tres.all("PRIVAT")[1] == {"CEDATA": b"two"}
        assert (file.texts[0].data(), file.des[0].data()) == (b"words", b"\0\1")
        pixels = first.read()
    with pytest.raises(nitfkit.RequestError, match="closed"):
        first.read()
    assert np.array_equal(pixels, PIXELS) and not pixels.flags.owndata and pixels.flags.writeable


def test_reading(path, picture):
    assert (picture.shape, picture.dtype, picture.ndim, picture.chunks) == ((3, 150, 200), np.uint8, 3, (3, 64, 64))
    assert np.array_equal(picture.read((5, 60, 100, 30), bands=[2, 0]), PIXELS[[2, 0], 60:90, 5:105])
    assert np.array_equal(picture.read(reduce=2, layers=2), openjpeg(path, "-r", 2, "-l", 2))
    windows = np.array([(x, x // 2, 40, 33) for x in range(0, 160, 13)])
    for (x, y, width, height), pixels in zip(windows, picture.read_many(windows), strict=True):
        assert np.array_equal(pixels, PIXELS[:, y:y + height, x:x + width])
    assert picture.read_many([]) == []
    assert picture.render(side=100).shape == (3, 75, 100)


def test_slicing_is_numpys(picture):
    for key in np.s_[1, -1, ..., (), :, 5:], np.s_[(..., 7), (0, 5, 9), ([2, 0, 0], slice(9)), (np.int64(1), ..., -3)]:
        for one in key:
            assert np.array_equal(picture[one], PIXELS[one]), one
    for key in np.s_[::-1, 140:3:-7, 10:999:3], np.s_[:, 0:0, :], np.s_[0, -20:, 190:100]:
        assert np.array_equal(picture[key], PIXELS[key]), key
    for key in 3, (0, 150), (0, 0, 0, 0), 1.0, (0, [1, 2]), None, [True, False, True], (..., ...):
        with pytest.raises(IndexError):
            picture[key]


@pytest.mark.parametrize("name", ["jitc-j2k/p0_06a.ntf", "jitc-2.1/i_3034c.ntf", "field/sar_sicd.ntf"])
def test_public_files_give_what_nitf_decode_gives(data, name, tmp_path):
    harness.run("nitf-decode", data / "nitf" / name, tmp_path / "a.tif")
    with nitfkit.collect_warnings():
        opened = nitfkit.open(data / "nitf" / name).images[0]
        expected = gdal_pixels(tmp_path / "a.tif")
        assert opened.shape == expected.shape and np.array_equal(opened, expected)
        assert np.array_equal(opened[-1, 1:4, 3:5], expected[-1, 1:4, 3:5])


def test_threads_fork_pickle_and_dask(picture):
    import dask.array
    with ThreadPoolExecutor(4) as pool:
        assert np.array_equal(np.stack(list(pool.map(lambda y: picture[:, y], range(0, 150, 5))), 1), PIXELS[:, ::5])
    assert in_child(lambda: np.array_equal(picture.read(), PIXELS))
    array = dask.array.from_array(pickle.loads(pickle.dumps(picture)), chunks=picture.chunks)
    assert np.array_equal(array.compute(), PIXELS)
    assert np.array_equal(nitfkit.open(nitfkit.encode(array)).images[0], PIXELS)
    with pytest.raises(TypeError, match="pickled"):
        pickle.dumps(nitfkit.open(io.BytesIO(nitf(b"\0", 1, 1))))


def test_reading_releases_the_gil():
    """With so long a switch interval, the other thread can run only if the GIL is given up."""
    opened, ran, go = nitfkit.open(harness.TESTDATA / "scene.ntf").images[0], [], threading.Event()
    opened.read((0, 0, 1, 1))
    interval = sys.getswitchinterval()
    sys.setswitchinterval(100)
    try:
        threading.Thread(target=lambda: ran.append(go.wait())).start()
        go.set()
        assert any(opened.read((0, 0, 1024, 1024)).size and ran for _ in range(20))
    finally:
        sys.setswitchinterval(interval)


def test_python_can_exit_while_a_daemon_thread_reads(path):
    harness.run(sys.executable, "-c", f"""if True:
        import threading, time, nitfkit
        image = nitfkit.open({str(path)!r}).images[0]
        image.read()
        threading.Thread(target=lambda: [image.read() for _ in range(9999)], daemon=True).start()
        time.sleep(0.05)""", env={"PYTHONPATH": str(harness.BUILD / "python")})


def test_rpcs_agree_with_gdal(data, tmp_path):
    sample = next(path.name for path in sorted((data / "tre").glob("*.xml")) if 'name="RPC00B"' in path.read_text())
    rpc = tre("RPC00B", real_tre(data, sample, "RPC00B"))
    path = assemble(tmp_path / "rpc.ntf", image(bytes(4096), 64, 64, ic="NC", tres=rpc))
    opened, x, y = nitfkit.open(path).images[0], np.array([[0.5, 60], [30, 7]]), np.array([3, 50.25])
    lon, lat = opened.pixel_to_ground(x, y, 120)
    transformer = gdal.Transformer(gdal.Open(str(path)), None, ["METHOD=RPC"])
    assert transformer.TransformPoint(1, lon[0, 1], lat[0, 1], 120)[1][:2] == pytest.approx((60, 50.25), abs=1e-4)
    assert opened.pixel_to_ground(60, 50.25, 120) == (lon[0, 1], lat[0, 1])
    assert np.allclose(opened.ground_to_pixel(lon, lat, 120), np.broadcast_arrays(x, y), atol=1e-4)
    assert opened.tres["RPC00B"]["SUCCESS"] == 1 and np.isnan(opened.pixel_to_ground([1], [1], [np.nan])).all()


def test_encoding_an_array_keeps_pixels_place_and_marking(picture, tmp_path):
    pixels, grid = scene(150, 70, bits=11)[0].astype(">u2").T, (500000, 2, 0, 4000000, 0, -2)
    nitfkit.encode(pixels, tmp_path / "a.ntf", bits=11, marking=picture, map=(32611, grid), fields={"FTITLE": "T"},
                   tres={"MYOWN": b"abc"}, texts={"note": "hello"})
    dataset = gdal.Open(str(tmp_path / "a.ntf"))
    assert np.array_equal(dataset.ReadAsArray(), pixels) and dataset.GetGeoTransform() == pytest.approx(grid, abs=1)
    names = "FSCLAS", "ISREL", "FTITLE", "ABPP"
    assert [dataset.GetMetadataItem("NITF_" + name) for name in names] == ["S", "USA GBR", "T", "11"]
    assert dataset.GetMetadataItem("MYOWN", "TRE") == "abc"
    assert nitfkit.validate(tmp_path / "a.ntf", profile="npje", deep=True)
    assert {finding.severity for finding in nitfkit.validate(tmp_path / "a.ntf", profile="epje").findings} >= {"error"}
    for options in {"ht": True}, {"profile": "lpje", "tile": 256}:
        coded = nitfkit.encode(PIXELS.astype("i2") - 99, format="j2k", **options)
        assert np.array_equal(nitfkit.open(coded).images[0], PIXELS.astype("i2") - 99)


def test_writing_gives_the_tools_bytes(path, tmp_path, monkeypatch):
    monkeypatch.setenv("SOURCE_DATE_EPOCH", "1700000000")
    harness.run("nitf-repack", path, tmp_path / "a.ntf", "--window", "10,20,90,80", "--reduce", 1, "--grid", "shrink",
                "--layers", 2, "--set", "FTITLE=x")
    assert nitfkit.repack(path, window=(10, 20, 90, 80), reduce=1, grid="shrink", layers=2,
                          fields={"FTITLE": "x"}) == (tmp_path / "a.ntf").read_bytes()
    harness.run("nitf-encode", path, tmp_path / "b.ntf", "--profile", "epje", "--rate", 2)
    assert nitfkit.encode(path, profile="EPJE", rate=2) == (tmp_path / "b.ntf").read_bytes()


def test_errors_are_typed(path, picture, tmp_path):
    (tmp_path / "old.ntf").write_text("old")
    for kind, call in [
            (nitfkit.MalformedError, lambda: nitfkit.open(b"not an image")),
            (nitfkit.InputOutputError, lambda: nitfkit.open(tmp_path / "absent")),
            (nitfkit.LimitError, lambda: nitfkit.open(path, limits={"pixels": 10}).images[0].read()),
            (TypeError, lambda: nitfkit.open(io.StringIO())),
            (nitfkit.RequestError, lambda: picture.read((500, 0, 1, 1))),
            (nitfkit.RequestError, lambda: picture.read((-1, 0, 1, 1))),
            (nitfkit.RequestError, lambda: picture.read((0, 0, 1))),
            (nitfkit.RequestError, lambda: picture.read(reduce=-1)),
            (nitfkit.RequestError, lambda: picture.read(bands=[3])),
            (nitfkit.RequestError, lambda: nitfkit.repack(path, path, overwrite=True)),
            (nitfkit.RequestError, lambda: nitfkit.repack(path, tmp_path / "old.ntf")),
            (nitfkit.RequestError, lambda: nitfkit.encode(PIXELS, tmp_path / "new.ntf", bits=4)),
            (nitfkit.RequestError, lambda: nitfkit.encode(np.moveaxis(PIXELS, 0, -1))),
            (nitfkit.RequestError, lambda: nitfkit.open(nitf(b"\0", 1, 1)).images[0].pixel_to_ground(0, 0))]:
        with pytest.raises(kind) as caught:
            call()
        assert type(pickle.loads(pickle.dumps(caught.value))) is caught.type
    assert os.listdir(tmp_path) == ["old.ntf"]


def test_a_file_objects_own_exception_passes(path):
    class Failing(io.BytesIO):
        def read(self, size):
            if self.tell() > 5000:
                raise ZeroDivisionError
            return super().read(size)

    with pytest.raises(ZeroDivisionError):
        nitfkit.open(Failing(path.read_bytes())).images[0].read()


def test_damage_is_a_warning_at_the_callers_line(path):
    with pytest.warns(nitfkit.NitfWarning) as caught:
        assert nitfkit.open(path.read_bytes()[:20000]).images[0].read().shape == PIXELS.shape
    assert nitfkit.DamageWarning in {warning.category for warning in caught}
    assert {warning.filename for warning in caught} == {__file__}
    with warnings.catch_warnings(), pytest.raises(nitfkit.DamageWarning):
        warnings.simplefilter("error", nitfkit.DamageWarning)
        nitfkit.open(path.read_bytes()[:20000])


def test_the_manuals_examples_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    os.symlink(harness.TESTDATA / "scene.ntf", "scene.ntf")
    for block in re.findall(r"^```python\n(.*?)^```", (harness.ROOT / "docs/python.md").read_text(), re.M | re.S):
        exec(block, {})
    assert sorted(os.listdir()) == ["chip.ntf", "chip.tif", "halved.ntf", "new.ntf", "scene.ntf"]
    assert nitfkit.open("new.ntf").image.pixel_to_ground(7, 9) == pytest.approx(
        nitfkit.open("scene.ntf").image.pixel_to_ground(107, 209), abs=1e-6)
