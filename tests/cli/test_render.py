"""nitf-decode --render, --thumbnail and --compose."""
import struct

import numpy as np
import pytest
from osgeo import gdal

from harness import data_files, run
from image_files import decoded, gdal_pixels, gdal_write, masked, nitf, noise

CORNERS = "D+40.000+010.000+40.000+010.600+39.600+010.600+39.600+010.000"


def ramp(width=200, height=100):
    return np.linspace(0, 1, width * height).reshape(height, width)


def assert_stretched(picture, values):
    low, high = np.percentile(values, [1, 99])
    assert np.abs(picture - np.clip((values - low) / (high - low), 0, 1) * 255).max() < 2.5


def box(kind, content):
    return struct.pack(">I4s", 8 + len(content), kind) + content


def jp2(folder, pixels, space, *header_boxes):
    stream = gdal_write(folder / "a.j2k", pixels, "JP2OpenJPEG", "REVERSIBLE=YES", "QUALITY=100", "YCC=NO").read_bytes()
    bands, height, width = pixels.shape
    header = box(b"ihdr", struct.pack(">IIHBBBB", height, width, bands, 8 * pixels.itemsize - 1, 7, 0, 0))
    header += box(b"colr", space if isinstance(space, bytes) else struct.pack(">BHI", 1, 0, space))
    return (box(b"jP  ", b"\r\n\x87\n") + box(b"ftyp", b"jp2 \0\0\0\0jp2 ") + box(b"odd!", b"skip me")
            + box(b"jp2h", header + b"".join(header_boxes)) + box(b"jp2c", stream) + box(b"jp2c", b"a second one"))


@pytest.mark.parametrize("name", data_files("iso-15444-4/file?.jp2") + data_files("nitf/jitc-j2k/file*"))
def test_jp2_colour_matches_the_iso_reference(data, tmp_path, name):
    reference = gdal_pixels(data / f"iso-15444-4/jp2_{name.split('file')[1][0]}.tif").astype(int)
    assert np.abs(decoded(data / name, tmp_path, "--render") - reference).max() <= 4


@pytest.mark.parametrize("name", [name for name in data_files("nitf/*/*") if not name.endswith(".png")])
def test_every_sample_renders_and_composes(data, tmp_path, name):
    for options in ([], ["--compose"]):
        result = run("nitf-decode", data / name, tmp_path / "a.png", "--thumbnail", 60, "--overwrite", *options,
                     status=1 if "GHSar" in name else 0)
        if result.returncode:
            assert "a subheader but no data" in result.stderr
        else:
            assert 0 < max(struct.unpack_from(">II", (tmp_path / "a.png").read_bytes(), 16)) <= 60


@pytest.mark.parametrize("name", ["jitc-2.1/i_3201c.ntf", "jitc-2.1/ns3361c.nsf", "field/autzen-utm10.ntf"])
def test_eight_bits_are_shown_as_they_are(data, tmp_path, name):
    assert np.array_equal(decoded(data / "nitf" / name, tmp_path, "--render"), gdal_pixels(data / "nitf" / name))


def test_an_inset_and_its_annotations(data, tmp_path):
    path = data / "nitf/jitc-2.1/i_3113g.ntf"
    expected = np.repeat(decoded(path, tmp_path), 3, axis=0)
    expected[:, 619:757, 296:500] = gdal_pixels(f"{path}_1.ref.png")[:3, :138, :204]
    picture = decoded(path, tmp_path, "--compose")
    ink = (picture != expected).any(axis=0)
    assert 1000 < ink.sum() < 5000 and (picture[0][ink] >= picture[1][ink]).all()
    window = decoded(path, tmp_path, "--compose", "--window", "250,500,500,200")
    assert np.abs(window.astype(int) - picture[:, 500:700, 250:750]).max() <= 2


def test_the_background_shows_through_a_mask(data, tmp_path):
    path = data / "nitf/jitc-2.1/ns3034d.nsf"
    picture = decoded(path, tmp_path, "--compose")
    assert picture.shape == (3, 118, 135) and picture[1].min() == 255 and picture[0, :100].max() == 0
    assert np.array_equal(picture[0, 100:, 100:], gdal_pixels(path)[0] * 255)


def test_the_nist_circle_touches_its_square(data, tmp_path):
    picture = decoded(data / "nitf/jitc-2.1/i_3052a.ntf", tmp_path, "--render")
    rows, columns = np.nonzero((picture[0] > 150) & (picture[1] < 100))
    assert len(rows) > 500 and np.abs(np.hypot(rows - 500, columns - 500) - 250).max() < 1.5


def test_text_alone_is_drawn_on_a_page(data, tmp_path):
    picture = decoded(data / "nitf/jitc-2.0/U_1114A.NTF", tmp_path, "--render")
    assert 0.01 < (picture < 128).mean() < 0.2


def test_the_stretch_ignores_fill_and_outliers(tmp_path):
    values = (500 + 300 * ramp()).astype(">u2")
    framed = np.pad(values, ((0, 60), (0, 0))).astype(">u2")
    framed[-1, :9] = 65535
    file = nitf(framed.tobytes(), 200, 160, nbpp=16)
    assert_stretched(decoded(file, tmp_path, "--render")[0, :100], values)
    assert np.abs(decoded(file, tmp_path, "--stretch", "500,755")[0] - np.clip(framed - 500.0, 0, 255)).max() == 0
    assert decoded(file, tmp_path, "--stretch", "none")[0, :100].max() == 3


def test_reals_and_complex_samples(tmp_path):
    values = (ramp() * 1e-6 - 3e-7).astype(">f4")
    holed = np.vstack([values, np.full((20, 200), np.nan), np.full((20, 200), -9999)]).astype(">f4")
    picture = decoded(nitf(holed.tobytes(), 200, 140, pvtype="R", nbpp=32), tmp_path, "--render")[0]
    assert_stretched(picture[:100], values)
    assert picture[100:].max() == 0
    waves = (ramp() * np.exp(1j * noise((100, 200), 8).astype(float))).astype(">c8")
    assert_stretched(decoded(nitf(waves.tobytes(), 200, 100, pvtype="C", nbpp=64), tmp_path, "--render")[0], ramp())


def test_a_mask_becomes_opacity(tmp_path):
    file = nitf(masked([bytes([7, 200] * 8), None, bytes([90] * 16)], pad=7), 12, 4, ic="NM", block=(4, 4))
    grey, alpha = decoded(file, tmp_path, "--render")
    assert alpha[0].tolist() == [0, 255, 0, 255] + [0] * 4 + [255] * 4 and grey[0, 1] == 200
    grey, alpha = decoded(file, tmp_path, "--thumbnail", 3)
    assert alpha.tolist() == [[128, 0, 255]] and grey[0, 0] == 200
    assert len(decoded(file, tmp_path, "--render", "--window", "4,0,4,4")) == 2
    run("nitf-decode", tmp_path / "in.ntf", tmp_path / "a.pgm", "--render")
    assert gdal_pixels(tmp_path / "a.pgm")[0, 0, :6].tolist() == [0, 200, 0, 200, 0, 0]
    run("nitf-decode", tmp_path / "in.ntf", tmp_path / "a.jpg")


@pytest.mark.parametrize("kind, expected", [(1, 40), (2, 100)])
def test_a_jp2_opacity_channel(tmp_path, kind, expected):
    pixels = np.full((2, 32, 32), [[[102]], [[40]]], np.uint8)
    file = jp2(tmp_path, pixels, 17, box(b"cdef", struct.pack(">7H", 2, 0, kind, 0, 1, 0, 1)))
    assert decoded(file, tmp_path, "--render")[:, 0, 0].tolist() == [expected, 102]


def test_a_jp2_of_measurements_is_stretched(tmp_path):
    values = (2000 * ramp()).astype(np.uint16)
    assert_stretched(decoded(jp2(tmp_path, values[None], 17), tmp_path, "--render")[0], values)


@pytest.mark.parametrize("space, words", [(99, "colour space 99"), (b"\2\0\0" + b"junk" * 40, "ICC profile")])
def test_an_unusable_colour_space_is_taken_for_srgb(tmp_path, space, words):
    pixels = noise((3, 32, 32), 8)
    (tmp_path / "a.jp2").write_bytes(jp2(tmp_path, pixels, space))
    assert words in run("nitf-decode", tmp_path / "a.jp2", tmp_path / "a.tif", "--render").stderr
    assert np.array_equal(gdal_pixels(tmp_path / "a.tif"), pixels)


def test_a_palette_is_applied_before_shrinking(data, tmp_path):
    means = gdal_pixels(data / "iso-15444-4/jp2_9.tif").reshape(3, 128, 4, 192, 4).mean(axis=(2, 4))
    for options in (["--thumbnail", 192], ["--render", "--reduce", 2]):
        assert np.abs(decoded(data / "iso-15444-4/file9.jp2", tmp_path, *options) - means).max() <= 0.5


def test_the_subheader_can_enlarge_a_subsampled_codestream(data, tmp_path):
    stream = (data / "iso-15444-4/p0_10.j2k").read_bytes()
    small = decoded(nitf(stream, 64, 64, 3, ic="C8", irep="RGB"), tmp_path, "--render")
    large = decoded(nitf(stream, 256, 256, 3, ic="C8", irep="RGB"), tmp_path, "--render")
    assert np.array_equal(large, small.repeat(4, axis=1).repeat(4, axis=2))


@pytest.mark.parametrize("compressed", [False, True])
@pytest.mark.parametrize("options", [["--thumbnail", 47], ["--render", "--reduce", 1, "--window", "101,53,400,300"],
                                     ["--thumbnail", 33, "--window", "301,153,200,170"]])
def test_a_geotiff_keeps_a_true_location(tmp_path, compressed, options):
    rows, columns = np.mgrid[:401, :601]
    spot = (250 * np.exp(-((columns - 400) ** 2 + (rows - 250) ** 2) / 800)).astype(np.uint8)
    source = tmp_path / "a.ntf"
    source.write_bytes(nitf(spot.tobytes(), 601, 401, igeolo=CORNERS))
    if compressed:
        run("nitf-encode", source, source := tmp_path / "b.ntf")
    weights = decoded(source, tmp_path, *options)[0].astype(float)
    y, x = ((axis * weights).sum() / weights.sum() + 0.5 for axis in np.indices(weights.shape))
    place = gdal.ApplyGeoTransform(gdal.Open(str(tmp_path / "out.tif")).GetGeoTransform(), x, y)
    assert place == pytest.approx([10.4, 39.75], abs=0.0003)


def test_a_large_picture_composes_as_it_renders(tmp_path):
    values = (2000 * ramp(1500, 1700)).astype(">u2")
    (tmp_path / "a.ntf").write_bytes(nitf(values.tobytes(), 1500, 1700, nbpp=16, igeolo=CORNERS))
    run("nitf-encode", tmp_path / "a.ntf", tmp_path / "b.ntf")
    picture = decoded(tmp_path / "b.ntf", tmp_path, "--render")
    assert_stretched(picture[0], values)
    assert (decoded(tmp_path / "b.ntf", tmp_path, "--compose") == picture).all()
    assert gdal.Open(str(tmp_path / "out.tif")).GetGeoTransform(can_return_null=True) is None


def test_a_truncated_image_shows_what_there_is(data, tmp_path):
    whole = (data / "nitf/jitc-j2k/file1_jp2.ntf").read_bytes()
    for option in ("--render", "--compose"):
        assert decoded(whole[:len(whole) // 2], tmp_path, option, status=3).std() > 20


@pytest.mark.parametrize("option", ["--render", "--compose"])
def test_the_marking_survives(tmp_path, option):
    decoded(nitf(bytes(16), 4, 4, marking="S", release="USA GBR"), tmp_path, option)
    items = gdal.Open(str(tmp_path / "out.tif")).GetMetadata()
    assert (items["NITF_FSCLAS"], items["NITF_ISREL"]) == ("S", "USA GBR")
    assert "SECRET" in items["TIFFTAG_IMAGEDESCRIPTION"]


@pytest.mark.parametrize("arguments, status, words", [
    ("a.png --cog", 2, "TIFF"), ("a.png --thumbnail 0", 2, "thumbnail"), ("a.jpg --bands 1,1", 2, "one band"),
    ("a.png --thumbnail 9 --reduce 1", 2, "--reduce"), ("a.png --compose --image 1", 2, "--image"),
    ("a.png --stretch 5,5", 2, "different"), ("a.png --compose --window 2,2,3,3", 1, "4 x 4"),
    ("a.png --thumbnail 2 --window 2,2,3,3", 1, "4 x 4"), ("a.png --compose --bands 2", 1, "band")])
def test_refusals(tmp_path, arguments, status, words):
    (tmp_path / "in.ntf").write_bytes(nitf(bytes(16), 4, 4))
    assert words in run("nitf-decode", "in.ntf", *arguments.split(), status=status, cwd=tmp_path).stderr
