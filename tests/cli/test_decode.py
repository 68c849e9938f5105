"""nitf-decode's output formats, their metadata, and its refusals."""
import json

import numpy as np
import pytest
from osgeo import gdal

from harness import BUILD, run
from image_files import decoded, gdal_pixels, gdal_write, masked, nitf, noise, subsampled

WIDTH, HEIGHT = 200, 150


def info(path):
    return gdal.Info(str(path), format="json", allMetadata=True)


def read_pgx(path):
    header, samples = path.read_bytes().split(b"\n", 1)
    text = header.decode()
    bits, width, height = map(int, text[5:].replace("+", " ").replace("-", " ").split())
    kind = f">{'i' if '-' in text else 'u'}{1 if bits <= 8 else 2 if bits <= 16 else 4}"
    return np.frombuffer(samples, kind).reshape(height, width)


def write(folder, content):
    (folder / "in.ntf").write_bytes(content)
    return folder / "in.ntf"


@pytest.fixture(scope="module")
def scene(tmp_path_factory):
    """Three bands of 11 bits as lossless JPEG 2000 in a NITF, with north up."""
    folder = tmp_path_factory.mktemp("scene")
    pixels = noise((3, HEIGHT, WIDTH), 11)
    gdal_write(folder / "scene.j2k", pixels, "JP2OpenJPEG", "CODEC=J2K", "REVERSIBLE=YES", "QUALITY=10,100",
               "NBITS=11", "BLOCKXSIZE=128", "BLOCKYSIZE=128", "RESOLUTIONS=4")
    corners = "D+45.149+010.000+45.149+010.199+45.000+010.199+45.000+010.000"
    return pixels, write(folder, nitf((folder / "scene.j2k").read_bytes(), WIDTH, HEIGHT, 3, ic="C8", comrat="N110",
                                      nbpp=11, block=(128, 128), igeolo=corners))


@pytest.mark.parametrize("name, bands", [("a.tif", "1,2,3"), ("a.TIFF", "2"), ("a.png", "3,2,1"), ("a.png", "1"),
                                         ("a.pgm", "3"), ("a.ppm", "1,3,2"), ("a.ntf", "1,2,3"), ("a.ntf", "3,1")])
def test_gdal_reads_the_stored_samples(scene, name, bands, tmp_path):
    pixels, path = scene
    run("nitf-decode", path, tmp_path / name, "--bands", bands, "--window", "31,20,133,120")
    assert np.array_equal(gdal_pixels(tmp_path / name), pixels[[int(b) - 1 for b in bands.split(",")], 20:140, 31:164])


def test_raw_is_band_after_band_and_little_endian(scene, tmp_path):
    pixels, path = scene
    run("nitf-decode", path, tmp_path / "a.raw")
    assert (tmp_path / "a.raw").read_bytes() == pixels.astype("<u2").tobytes()


def test_reduction_and_layers_equal_openjpeg(scene, tmp_path):
    _, path = scene
    run("opj_decompress", "-i", path.with_name("scene.j2k"), "-o", tmp_path / "peer.pgx", "-r", 2, "-l", 1)
    for source in (path, path.with_name("scene.j2k")):
        run("nitf-decode", source, tmp_path / "ours.pgx", "--reduce", 2, "--layers", 1, "--overwrite")
        for band in range(3):
            assert np.array_equal(read_pgx(tmp_path / f"ours_{band}.pgx"), read_pgx(tmp_path / f"peer_{band}.pgx"))


def test_the_true_depth_is_recorded(scene, tmp_path):
    run("nitf-decode", scene[1], tmp_path / "a.tif")
    run("nitf-decode", scene[1], tmp_path / "a.ppm")
    assert info(tmp_path / "a.tif")["bands"][2]["metadata"][""]["NBITS"] == "11"
    assert (tmp_path / "a.ppm").read_bytes().startswith(b"P6\n200 150\n2047\n")


def test_samples_deeper_than_abpp_are_kept_whole(tmp_path):
    pixels = noise((1, 9, 9), 16)
    path = write(tmp_path, nitf(pixels.astype(">u2").tobytes(), 9, 9, nbpp=16, abpp=6))
    assert "ABPP" in run("nitf-decode", path, tmp_path / "a.pgm").stderr
    assert np.array_equal(gdal_pixels(tmp_path / "a.pgm"), pixels)


@pytest.mark.parametrize("window", [(0, 0, 23, 19), (3, 5, 16, 11), (5, 1, 1, 1)])
def test_subsampled_bands_are_repeated_except_in_pgx(window, tmp_path):
    planes, full = subsampled(tmp_path / "a.j2k", 20)
    x, y, w, h = window
    ours = decoded(tmp_path / "a.j2k", tmp_path, "--window", f"{x},{y},{w},{h}")
    assert np.array_equal(ours, full[:, y:y + h, x:x + w])
    run("nitf-decode", tmp_path / "a.j2k", tmp_path / "a.pgx")
    assert all(np.array_equal(read_pgx(tmp_path / f"a_{band}.pgx"), planes[band]) for band in range(3))


def test_the_geotransform_follows_window_and_reduction(scene, tmp_path):
    decoded(scene[1], tmp_path)
    assert info(tmp_path / "out.tif")["geoTransform"] == pytest.approx(info(scene[1])["geoTransform"], abs=1e-9)
    assert 'ID["EPSG",4326]' in info(tmp_path / "out.tif")["coordinateSystem"]["wkt"]
    decoded(scene[1], tmp_path, "--window", "30,21,100,100", "--reduce", 2)
    # The first pixel is the old pixel (32, 24).
    assert info(tmp_path / "out.tif")["geoTransform"] == pytest.approx([10.030, 0.004, 0, 45.127, 0, -0.004], abs=1e-9)


def test_utm_corners_give_a_projected_geotiff(tmp_path):
    corners = "N" + "".join(f"10{east}{north}" for east, north in [
        (500000, 4900000), (500990, 4900000), (500990, 4899010), (500000, 4899010)])
    path = write(tmp_path, nitf(bytes(10000), 100, 100, igeolo=corners))
    decoded(path, tmp_path)
    assert info(tmp_path / "out.tif")["geoTransform"] == pytest.approx(info(path)["geoTransform"], abs=1e-6)
    assert 'ID["EPSG",32610]' in info(tmp_path / "out.tif")["coordinateSystem"]["wkt"]


def test_irregular_corners_give_control_points(tmp_path):
    corners = "D+10.000+179.900+10.000-179.900+09.700-179.700+09.800+179.900"
    decoded(nitf(bytes(10000), 100, 100, igeolo=corners), tmp_path)
    points = info(tmp_path / "out.tif")["gcps"]["gcpList"]
    assert [(point["pixel"], point["line"]) for point in points] == [(0, 0), (100, 0), (100, 100), (0, 100)]
    assert [point["x"] for point in points] == pytest.approx([179.9, 180.1, 180.3, 179.9], abs=0.005)


def test_rpcs_follow_window_and_reduction(tmp_path):
    def terms(*first):
        return " ".join(map(str, [*first] + [0] * (20 - len(first))))

    source = gdal.GetDriverByName("MEM").Create("", 400, 300)
    source.SetMetadata(dict(
        LINE_OFF="150", SAMP_OFF="200", LAT_OFF="30", LONG_OFF="60", HEIGHT_OFF="0", LINE_SCALE="150", SAMP_SCALE="200",
        LAT_SCALE="0.01", LONG_SCALE="0.01", HEIGHT_SCALE="500", LINE_NUM_COEFF=terms(0, 0.1, -1, 0, 0.02),
        SAMP_NUM_COEFF=terms(0, 1, 0.2), LINE_DEN_COEFF=terms(1, 0.01), SAMP_DEN_COEFF=terms(1)), "RPC")
    gdal.GetDriverByName("NITF").CreateCopy(str(tmp_path / "rpc.ntf"), source)
    decoded(tmp_path / "rpc.ntf", tmp_path, "--window", "100,60,200,200", "--reduce", 1)

    def pixel_of(name):
        dataset = gdal.Open(str(tmp_path / name))
        return gdal.Transformer(dataset, None, ["METHOD=RPC"]).TransformPoint(1, 60.002, 30.001)[1][:2]

    x, y = pixel_of("rpc.ntf")
    assert pixel_of("out.tif") == pytest.approx([(x - 100.5) / 2 + 0.5, (y - 60.5) / 2 + 0.5], abs=1e-6)


@pytest.mark.parametrize("name", ["jitc-2.1/ns3201a.nsf", "jitc-2.1/i_3034c.ntf", "jitc-j2k/file9_nc.ntf"])
@pytest.mark.parametrize("output", ["a.tif", "a.png"])
def test_look_up_tables_become_a_colour_map(data, name, output, tmp_path):
    path = data / "nitf" / name
    run("nitf-decode", path, tmp_path / output)
    pixels = gdal_pixels(path)
    assert np.array_equal(gdal_pixels(tmp_path / output), pixels)
    ours, theirs = (info(file)["bands"][0]["colorTable"]["entries"] for file in (tmp_path / output, path))
    assert ours[:int(pixels.max()) + 1] == theirs[:int(pixels.max()) + 1]


@pytest.mark.parametrize("output", ["a.tif", "a.png"])
def test_the_pad_value_becomes_no_data(output, tmp_path):
    run("nitf-decode", write(tmp_path, nitf(masked([bytes(16), None], pad=9), 8, 4, ic="NM", block=(4, 4))),
        tmp_path / output)
    assert info(tmp_path / output)["bands"][0]["noDataValue"] == 9
    assert gdal_pixels(tmp_path / output)[0, 0].tolist() == [0] * 4 + [9] * 4


def test_a_security_marking_is_carried_or_its_loss_is_told(tmp_path):
    path = write(tmp_path, nitf(bytes(64), 8, 8, marking="R", release="A&B <TEST>"))
    for name in ("a.tif", "a.png", "a.jpg", "a.pgm", "a.ntf"):
        run("nitf-decode", path, tmp_path / name)
        assert b"A&B <TEST>" in (tmp_path / name).read_bytes()
        assert gdal_pixels(tmp_path / name).shape == (1, 8, 8)
    items = info(tmp_path / "a.tif")["metadata"][""]
    assert (items["NITF_FSCLAS"], items["NITF_ISCLAS"], items["NITF_ISREL"]) == ("R", "R", "A&B <TEST>")
    assert "A&B <TEST>" in run("nitf-decode", path, tmp_path / "a.raw").stderr


def test_jpeg_output(data, tmp_path):
    path = data / "nitf/jitc-2.1/i_3301h.ntf"
    run("nitf-decode", path, tmp_path / "a.jpg")
    assert np.abs(gdal_pixels(tmp_path / "a.jpg").astype(int) - gdal_pixels(path)).mean() < 5


def test_uncompressed_nitf_keeps_its_metadata_true(scene, tmp_path):
    run("nitf-decode", scene[1], tmp_path / "a.ntf", "--window", "40,20,100,100", "--reduce", 1)
    image = json.loads(run("nitf-info", "--json", tmp_path / "a.ntf").stdout)["images"][0]
    fields = image["subheader"]
    assert [fields[name] for name in ("IC", "NCOLS", "ABPP", "NBPP", "IID1")] == ["NC", 50, 11, 16, "TEST"]
    assert fields["IGEOLO"].startswith("+45.129+010.040")
    assert "ICHIPB" in [tre["tag"] for tre in image["tres"]]


def test_a_cut_codestream_exits_3_with_output(scene, tmp_path):
    pixels, path = scene
    ours = decoded(path.read_bytes()[:-3000], tmp_path, status=3)
    assert np.array_equal(ours[:, :128], pixels[:, :128])


@pytest.mark.parametrize("output, options, status, message", [
    ("a.tif", ["--window", "190,0,20,20"], 1, "outside"), ("a.pgx", ["--window", "900,900,5,5"], 1, "outside"),
    ("a.ntf", ["--window", "900,900,5,5"], 1, "outside"), ("a.png", ["--reduce", "40"], 1, "reduc"),
    ("a.tif", ["--bands", "4"], 1, "band"), ("a.tif", ["--image", "2"], 1, "no image 2"),
    ("a.pgm", [], 1, "--bands"), ("a.bmp", [], 2, ".tif"), ("a.tif", ["--window", "1,2,3"], 2, "--window")])
def test_refusals_say_why_and_leave_nothing(scene, output, options, status, message, tmp_path):
    assert message in run("nitf-decode", scene[1], tmp_path / output, *options, status=status).stderr
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("content", [b"", b"NI", b"GIF89a" + bytes(2000)])
def test_other_files_are_refused(content, tmp_path):
    said = run("nitf-decode", write(tmp_path, content), tmp_path / "a.tif", status=1).stderr
    assert "in.ntf" in said and "not a NITF" in said
    assert not (tmp_path / "a.tif").exists()


def test_files_are_replaced_only_on_request(tmp_path):
    path = write(tmp_path, nitf(b"abcd", 2, 2))
    (tmp_path / "a.raw").write_bytes(b"old")
    assert "--overwrite" in run("nitf-decode", path, tmp_path / "a.raw", status=1).stderr
    assert (tmp_path / "a.raw").read_bytes() == b"old"
    run("nitf-decode", path, tmp_path / "a.raw", "--overwrite")
    assert (tmp_path / "a.raw").read_bytes() == b"abcd"
    assert run("nitf-decode", path, path, "--overwrite", status=None).returncode != 0


@pytest.mark.parametrize("bands, bits", [(1, 11), (3, 8)])
@pytest.mark.parametrize("kind", ["jpeg2000", "uncompressed", "tiff"])
def test_a_very_wide_image_is_right_across_its_panels(tmp_path, kind, bands, bits):
    pixels = noise((bands, 9, 40000), bits)
    source = tmp_path / ("in.tif" if kind == "tiff" else "in.ntf")
    gdal_write(tmp_path / "in.tif", pixels, "GTiff", "TILED=YES", "BLOCKYSIZE=16")
    if kind == "jpeg2000":
        run("nitf-encode", tmp_path / "in.tif", source)
    elif kind == "uncompressed":
        gdal_write(source, pixels, "NITF", "BLOCKXSIZE=1000", "BLOCKYSIZE=4")
    run("nitf-decode", source, tmp_path / "whole.tif")
    assert np.array_equal(gdal_pixels(tmp_path / "whole.tif"), pixels)
    run("nitf-decode", source, tmp_path / "part.raw", "--window", "777,2,39000,5")
    assert (tmp_path / "part.raw").read_bytes() == pixels[:, 2:7, 777:39777].tobytes()


def test_memory_does_not_follow_the_width(tmp_path):
    def peak_megabytes(width):
        noise((128, width), 2).tofile(tmp_path / "in.raw")
        run("nitf-encode", tmp_path / "in.raw", tmp_path / f"{width}.ntf", "--raw", f"{width}x128x1:u8")
        timed = run("/usr/bin/time", "-f", "%M", BUILD / "bin/nitf-decode", tmp_path / f"{width}.ntf",
                    tmp_path / f"{width}.tif", "--threads", "1")
        return int(timed.stderr.split()[-1]) / 1024

    if "asan" in BUILD.name:
        pytest.skip("the sanitizer keeps freed memory")
    assert peak_megabytes(1 << 18) < peak_megabytes(1 << 15) + 16
