"""What plain GDAL makes of our files: each is right, or the user was told of --for gdal."""
import random
import re

import numpy as np
import pytest
from osgeo import gdal

from container_files import info
from harness import conda_environment, run
from image_files import decoded, noise, subsampled
from places import TOLERANCE, error, save
from repack_files import scene

PIXELS = scene(2300, 1300, bits=11)


@pytest.fixture(scope="module")
def sources(tmp_path_factory, data):
    folder = tmp_path_factory.mktemp("sources")
    rpc = gdal.Open(str(data / "imagery/reunion-pleiades-rpc.tif")).GetMetadata("RPC")
    pixels = PIXELS.copy()
    pixels[:, :1024, 1024:2048] = 0
    save(folder / "rpc.tif", pixels, prepare=lambda memory: memory.SetMetadata(rpc, "RPC"))
    save(folder / "map.tif", pixels, "EPSG:32631", (5e5, 0.5, 0, 4e6, 0, -0.5))
    kinds = {"rpc.ntf": [], "map.ntf": ["--profile", "epje", "--rate", 1], "map.jp2": [], "rpc-ht.ntf": ["--ht"],
             "map-masked.ntf": ["--nodata", 0], "map-spje.ntf": ["--profile", "spje"]}
    for name, options in kinds.items():
        run("nitf-encode", folder / f"{name[:3]}.tif", folder / name, "--bits", 11, *options)
    return [folder / name for name in kinds]


def reads_every_overview(path, folder):
    dataset = gdal.Open(str(path))
    band = dataset.GetRasterBand(1)
    for reduce, level in enumerate([band, *map(band.GetOverview, range(band.GetOverviewCount()))]):
        ours, theirs = decoded(path, folder, "--reduce", reduce)[0].astype(int), level.ReadAsArray()
        if np.abs(ours[:len(theirs), :len(theirs[0])] - theirs).max() > 2:
            return False
    return True


@pytest.mark.parametrize("seed", range(24))
def test_random_outputs_are_right_or_got_the_note(sources, tmp_path, seed):
    chance = random.Random(seed)
    source = sources[seed % len(sources)]
    x, y = chance.choice([(0, 0), (1024, 0), (1024, 1024), (1000, 900), (2 * chance.randrange(500),
                                                                         2 * chance.randrange(300))])
    reduce = chance.choice([0, 0, 1])
    options = ["--window", f"{x},{y},{chance.randint(200, 1200)},{chance.randint(150, 1300 - y)}", "--reduce", reduce]
    for flag in [], ["--for", "gdal"]:
        path = tmp_path / f"{len(flag)}{source.suffix}"
        said = run("nitf-repack", source, path, *options, *flag).stderr
        assert said.count("--for gdal") <= (0 if flag else 1)
        if "--for gdal" not in said:
            assert reads_every_overview(path, tmp_path)
            assert (error(source.with_name(f"{source.name[:3]}.tif"), path, (x, y), 1 << reduce, "rpc" in source.name)
                    <= TOLERANCE)
    if source.name != "map.ntf":
        assert np.array_equal(decoded(path, tmp_path), decoded(source, tmp_path, *options))


def test_whole_tiles_are_only_copied_and_the_origin_is_recorded(sources, tmp_path):
    result = run("nitf-repack", sources[0], tmp_path / "a.ntf", "--window", "1024,0,1276,1024", "--for", "gdal")
    assert "2 tiles copied, 0 recoded" in result.stdout
    assert b"From 1024,0,1276,1024" in (tmp_path / "a.ntf").read_bytes()
    chip, = (tre["fields"] for tre in info(tmp_path / "a.ntf")["images"][0]["tres"] if tre["tag"] == "ICHIPB")
    assert (chip["FI_COL_11"], chip["FI_ROW_22"]) == (chip["OP_COL_11"], chip["OP_ROW_22"])


def test_the_encoder_and_what_cannot_be_done(sources, tmp_path):
    tiff = sources[0].with_name("map.tif")
    assert "--for gdal" in run("nitf-encode", tiff, tmp_path / "a.ntf", "--nodata", 0).stderr
    assert "--for gdal" not in run("nitf-encode", tiff, tmp_path / "b.ntf", "--nodata", 0, "--for", "gdal").stderr
    assert reads_every_overview(tmp_path / "b.ntf", tmp_path)
    run("nitf-encode", tiff, tmp_path / "c.ntf", "--ht", "--for", "gdal", status=1)
    deep = save(tmp_path / "deep.tif", np.full((1, 9, 9), 1 << 31, "u4"))
    assert "32" in run("nitf-encode", deep, tmp_path / "c.ntf", "--for", "gdal", status=1).stderr


def checksum(path):
    """Unlike the binding, gdalinfo reads other things between blocks."""
    return re.findall(r"  Checksum=(-?\d+)", run("gdalinfo", "-checksum", path).stdout)


def test_one_large_tile(sources, tmp_path):
    tiff, untiled = sources[0].with_name("map.tif"), sources[-1]
    assert "one large tile" in run("nitf-encode", tiff, tmp_path / "a.ntf", "--profile", "spje").stderr
    run("nitf-encode", tiff, tmp_path / "b.ntf", "--profile", "spje", "--for", "gdal")
    assert "0 recoded" in run("nitf-repack", untiled, tmp_path / "c.ntf", "--for", "gdal").stdout
    assert checksum(tmp_path / "b.ntf") == checksum(tmp_path / "c.ntf") == checksum(tiff)
    assert "0 recoded" in run("nitf-repack", untiled, tmp_path / "d.ntf", "--for", "gdal", "--reduce", 1).stdout
    run("nitf-decode", untiled, tmp_path / "d.tif", "--reduce", 1)
    assert checksum(tmp_path / "d.ntf") == checksum(tmp_path / "d.tif")


def test_the_deepest_samples_that_gdal_reads(tmp_path):
    pixels = np.random.default_rng(1).integers(0, 2, (3, 90, 80)).astype("u4") * ((1 << 28) - 1)
    run("nitf-encode", save(tmp_path / "a.tif", pixels), tmp_path / "a.ntf", "--bits", 28, "--colour-transform", "on",
        "--set", "IREP=RGB", "--for", "gdal")
    assert np.array_equal(gdal.Open(str(tmp_path / "a.ntf")).ReadAsArray(), pixels)


def test_the_manual_s_chip_in_a_newer_gdal(sources, tmp_path):
    run("nitf-repack", sources[0], tmp_path / "a.ntf", "--window", "1000,900,1300,400", "--for", "gdal")
    run(str(conda_environment("gdal") / "bin/gdal_translate"), "-of", "ENVI", tmp_path / "a.ntf", tmp_path / "a.img",
        env={"GDAL_DRIVER_PATH": str(conda_environment("gdal") / "lib/gdalplugins")})
    assert np.array_equal(np.fromfile(tmp_path / "a.img", "u2"), decoded(tmp_path / "a.ntf", tmp_path).ravel())


@pytest.mark.parametrize("window", [(3, 5, 16, 1290), (5, 1, 1, 1)])
def test_subsampled_bands_are_repeated_in_their_own_places(window, tmp_path):
    _, full = subsampled(tmp_path / "a.j2k", 1300)
    x, y, w, h = window
    run("nitf-repack", tmp_path / "a.j2k", tmp_path / "chip.j2k", "--window", f"{x},{y},{w},{h}", "--for", "gdal")
    assert np.array_equal(gdal.Open(str(tmp_path / "chip.j2k")).ReadAsArray(), full[:, y:y + h, x:x + w])
    # In the second window, two bands have no sample.
    plain = run("nitf-repack", tmp_path / "a.j2k", tmp_path / "plain.j2k", "--window", f"{x},{y},{w},{h}")
    assert ("left empty" in plain.stderr) == (w == 1)
    run("nitf-encode", tmp_path / "plain.j2k", tmp_path / "again.j2k", "--for", "gdal")
    assert np.array_equal(gdal.Open(str(tmp_path / "again.j2k")).ReadAsArray()[0], full[0, y:y + h, x:x + w])


@pytest.mark.parametrize("window", ["300,200,3,9", "301,203,24,20", "7,5,2,400"])
def test_a_small_lossy_chip_keeps_its_pixels(window, sources, tmp_path):
    run("nitf-encode", sources[0], lossy := tmp_path / "lossy.ntf", "--rate", 2)
    run("nitf-repack", lossy, tmp_path / "chip.ntf", "--window", window, "--for", "gdal")
    expected = decoded(lossy, tmp_path, "--window", window)[0].astype(int)
    assert np.abs(gdal.Open(str(tmp_path / "chip.ntf")).ReadAsArray() - expected).max() <= 4
    # A rate that the headers use up is no secret.
    run("nitf-decode", lossy, tmp_path / "small.tif", "--window", window)
    starved = run("nitf-encode", tmp_path / "small.tif", tmp_path / "a.ntf", "--rate", 1)
    assert "no room for the pixels" in starved.stderr


@pytest.mark.parametrize("tool", ["nitf-repack", "nitf-encode"])
def test_signed_bytes_keep_their_negative_values(tool, tmp_path):
    pixels = noise((1, 40, 50), 8).astype(np.uint8).view(np.int8)
    pixels.tofile(tmp_path / "a.raw")
    assert "--for gdal" in run("nitf-encode", tmp_path / "a.raw", tmp_path / "a.ntf", "--raw", "50x40x1:i8").stderr
    run(tool, tmp_path / "a.ntf", tmp_path / "b.ntf", "--for", "gdal")
    assert np.array_equal(gdal.Open(str(tmp_path / "b.ntf")).ReadAsArray(), pixels[0])


def test_tiles_of_an_odd_size_are_reduced(sources, tmp_path):
    run("nitf-encode", sources[0], odd := tmp_path / "odd.ntf", "--profile", "profile1", "--tile", 333)
    run("nitf-repack", odd, tmp_path / "half.ntf", "--reduce", 1, "--for", "gdal")
    assert np.array_equal(gdal.Open(str(tmp_path / "half.ntf")).ReadAsArray(), decoded(odd, tmp_path, "--reduce", 1)[0])


def test_palettes_are_picked_not_filtered(data, tmp_path):
    source = data / "nitf/jitc-j2k/file9_j2c.ntf"
    run("nitf-repack", source, tmp_path / "half.ntf", "--reduce", 1, validate=False)
    assert np.array_equal(decoded(tmp_path / "half.ntf", tmp_path), decoded(source, tmp_path)[:, ::2, ::2])
    assert np.array_equal(decoded(source, tmp_path, "--reduce", 1), decoded(source, tmp_path)[:, ::2, ::2])


def test_a_shrunk_reduction_can_be_chipped_anywhere(sources, tmp_path):
    run("nitf-repack", sources[0], tmp_path / "half.ntf", "--reduce", 1, "--grid", "shrink")
    run("nitf-repack", tmp_path / "half.ntf", tmp_path / "chip.ntf", "--window", "10,20,300,200")


def test_reductions_beyond_the_levels(sources, tmp_path):
    run("nitf-repack", sources[0], tmp_path / "tiny.ntf", "--reduce", 7)
    tiny = decoded(tmp_path / "tiny.ntf", tmp_path)
    assert tiny.shape == (1, 11, 18) and np.array_equal(tiny, decoded(sources[0], tmp_path, "--reduce", 7))
    assert abs(tiny.mean() - decoded(sources[0], tmp_path).mean()) < 60


def test_packets_are_regrouped_and_bands_recorded(sources, data, tmp_path):
    run("nitf-repack", sources[0], tmp_path / "a.ntf", "--precincts", "256x256", "--sop", "--eph", "--tile-parts",
        "layer",
        "--merge-layers", 4)
    assert info(tmp_path / "a.ntf")["images"][0]["codestream"]["layers"] == 4
    assert np.array_equal(gdal.Open(str(tmp_path / "a.ntf")).ReadAsArray(), decoded(sources[0], tmp_path)[0])
    run("nitf-repack", data / "cases/bands/eight_bands.ntf", tmp_path / "b.ntf", "--bands", "5,3,2")
    run("nitf-repack", tmp_path / "b.ntf", tmp_path / "c.ntf", "--bands", "3,1")
    chip, = (tre["fields"] for tre in info(tmp_path / "c.ntf")["images"][0]["tres"] if tre["tag"] == "BCHIPA")
    assert ([band["SOURCES"][0]["ORIG_BND_NUM"] for band in chip["CURRENT_BANDS"]] == [2, 5] and chip["TOT_ORIG_BANDS"]
            == 8)


def test_a_chip_across_the_files_of_a_scene(sources, tmp_path):
    top, bottom = tmp_path / "top.ntf", tmp_path / "bottom.ntf"
    run("nitf-repack", sources[0], top, "--window", "0,0,2300,1024")
    run("nitf-repack", sources[0], bottom, "--window", "0,1024,2300,276", "--set", "ISCLAS=S", "--set", "ISCLSY=US")
    window = "--window", "100,900,500,300"
    said = run("nitf-repack", bottom, tmp_path / "a.ntf", "--join", top, *window, "--for", "gdal").stderr
    assert np.array_equal(decoded(tmp_path / "a.ntf", tmp_path), decoded(sources[0], tmp_path, *window)) and not said
    assert error(sources[0], tmp_path / "a.ntf", (100, 900), rpc=True) < TOLERANCE
    assert info(tmp_path / "a.ntf")["images"][0]["security"].startswith("SECRET")
    assert "do not meet" in run("nitf-repack", top, tmp_path / "b.ntf", "--join", top, "--join", bottom,
                                status=1).stderr
