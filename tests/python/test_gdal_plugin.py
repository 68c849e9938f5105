"""The driver NITFKIT, in the programs that use GDAL. Each runs in a process of its own, with the plugin or without."""
import json
import os
import shutil
import sys
import zipfile

import nitfkit
import numpy as np
import pytest
from osgeo import gdal

from harness import BUILD, DATA, conda_environment, data_files, run
from places import error, save
from repack_files import scene

PLUGIN = {"GDAL_DRIVER_PATH": str(BUILD / "gdalplugins"), "GDAL_PAM_ENABLED": "NO"}
PIXELS = scene(1500, 1200, 3)
UTM = "EPSG:32631", (5e5, 2, 0, 4e6, 0, -2)
PUBLIC = [name for pattern in ("nitf/jitc-j2k/*", "nitf/field/*", "cases/[bl]*/*", "producers/*", "released/*.*",
                               "iso-15444-4/*.jp2")
          for name in data_files(pattern)
          if name == "absent" or not name.endswith(".tif")
          and b"\xff\x4f\xff\x51" in (DATA / name).open("rb").read(1 << 18)]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("plugin")
    nitfkit.encode(save(folder / "in.tif", PIXELS, *UTM), folder / "in.ntf", fields={"FSCLAS": "S", "FSCLSY": "US"})
    return folder


@pytest.fixture(scope="module")
def newer():
    """The programs of GDAL 3.12, and its settings without the plugin and with it."""
    prefix, plugins = conda_environment("gdal"), BUILD / "gdalplugins-other"
    if not (plugins / "gdal_NITFKIT.so").exists():
        pytest.skip("the plugin is not built for GDAL 3.12; .ci/run peers does that")
    plain = {**PLUGIN, "GDAL_DRIVER_PATH": f"{prefix}/lib/gdalplugins", "PROJ_DATA": f"{prefix}/share/proj",
             "GDAL_DATA": f"{prefix}/share/gdal"}
    return prefix / "bin", plain, {**plain, "GDAL_DRIVER_PATH": f"{plugins}:{prefix}/lib/gdalplugins"}


def gdalinfo(path, *options, env=PLUGIN, program="gdalinfo"):
    result = run(program, "-json", *options, path, env=env, status=None)
    return json.loads(result.stdout) if result.returncode == 0 else None


def translated(source, folder, *options):
    run("gdal_translate", *options, source, folder / "out.tif", env=PLUGIN)
    return gdal.Open(str(folder / "out.tif")).ReadAsArray()


def script(code, *arguments):
    return run(sys.executable, "-c", "import sys, numpy as np\n" + code, *arguments, env=PLUGIN).stdout


@pytest.mark.parametrize("name", PUBLIC)
def test_a_script_sees_what_it_saw(data, name):
    compare(data, name, "gdalinfo", {"GDAL_PAM_ENABLED": "NO"}, PLUGIN)


@pytest.mark.parametrize("name", PUBLIC)
def test_a_script_sees_what_it_saw_in_a_newer_gdal(data, newer, name):
    compare(data, name, str(newer[0] / "gdalinfo"), *newer[1:])


def test_reading_and_writing_in_a_newer_gdal(folder, newer, tmp_path):
    programs, _, env = newer
    nitfkit.repack(folder / "in.ntf", chip := tmp_path / "chip.ntf", window=(700, 900, 500, 200))
    assert gdalinfo(folder / "in.ntf", env=env, program=str(programs / "gdalinfo"))["driverShortName"] == "NITFKIT"
    run(str(programs / "gdal_translate"), "-of", "NITFKIT", "-co", "PROFILE=epje", "-srcwin", 4, 8, 300, 100, chip,
        path := tmp_path / "a.ntf", env=env)
    assert np.array_equal(nitfkit.open(path).image.read(), PIXELS[:, 908:1008, 704:1004])
    assert error(folder / "in.tif", path, (704, 908)) < 0.01 and nitfkit.open(path).header["FSCLAS"] == "S"


def compare(data, name, program, plain, with_plugin):
    """The differences are the driver's name, a chip's RPCs, overviews, and the last bit of lossy samples."""
    theirs, ours = (gdalinfo(data / name, "-mdd", "all", "-checksum", env=env, program=program)
                    for env in (plain, with_plugin))
    if not theirs or any(band.get("checksum", -1) < 0 for band in theirs["bands"]):
        assert ours
        return
    with nitfkit.collect_warnings():
        image = nitfkit.open(data / name).images[0]
    if theirs["size"] == [1, 1]:  # gdalinfo gets some of p0_13's 257 bands wrong, though gdal_translate does not.
        copy = gdal.Translate("", str(data / name), format="MEM")
        for band in theirs["bands"]:
            band["checksum"] = copy.GetRasterBand(band["band"]).Checksum()
    for described in theirs, ours:
        del described["driverShortName"], described["driverLongName"]
        if "ICHIPB" in image.tres:
            described["metadata"].pop("RPC", None)
        for band in described["bands"]:
            band.pop("overviews", None)
            band.get("mask", {}).pop("overviews", None)
            if not image.info.get("codestream", {}).get("reversible") or image.header.get("COMRAT", "N")[0] != "N":
                del band["checksum"]
    if theirs["size"] == [image.shape[2], image.shape[1]]:
        assert ours == theirs


def test_pixels_overviews_and_ways_in(folder, tmp_path):
    source = folder / "in.ntf"
    assert gdalinfo(source)["driverShortName"] == gdalinfo(f"NITF_IM:0:{source}")["driverShortName"] == "NITFKIT"
    assert gdalinfo(source, env={**PLUGIN, "GDAL_SKIP": "NITFKIT"})["driverShortName"] == "NITF"
    assert np.array_equal(translated(source, tmp_path), PIXELS) and error(source, tmp_path / "out.tif") == 0
    assert np.array_equal(translated(source, tmp_path, "-srcwin", 1000, 1010, 50, 30, "-b", 3, "-ot", "Float32"),
                          PIXELS[2, 1010:1040, 1000:1050])
    assert np.array_equal(translated(source, tmp_path, "-outsize", "25%", "25%"),
                          nitfkit.open(source).image.read(reduce=2))
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        archive.write(source, "in.ntf")
    assert np.array_equal(translated(f"/vsizip/{tmp_path}/a.zip/in.ntf", tmp_path), PIXELS)
    run("gdalbuildvrt", tmp_path / "a.vrt", source, env=PLUGIN)
    assert np.array_equal(translated(tmp_path / "a.vrt", tmp_path), PIXELS)


def test_side_files_and_updates(folder, tmp_path):
    source = shutil.copy(folder / "in.ntf", tmp_path)
    env = {"GDAL_DRIVER_PATH": PLUGIN["GDAL_DRIVER_PATH"]}
    run("gdalinfo", "-stats", source, env=env)
    run("gdaladdo", "-ro", source, 3, env=env)
    for described in gdalinfo(source, env=env), gdalinfo(source, env={}):
        assert described["bands"][0]["mean"] == pytest.approx(PIXELS[0].mean(), abs=1e-2)
    assert [level["size"] for level in gdalinfo(source, env=env)["bands"][0]["overviews"]] == [[500, 400]]
    assert (script("from osgeo import gdal\nprint(gdal.Open(sys.argv[1], gdal.GA_Update).GetDriver().ShortName)",
                   source)
            == "NITF\n")


@pytest.mark.parametrize("making, cutting", [({"nodata": 0}, {}), ({"ht": True}, {}), ({}, {"reduce": 1}),
                                             ({}, {"window": (700, 900, 500, 200)})])
def test_what_plain_gdal_cannot_read(folder, tmp_path, making, cutting):
    nitfkit.repack(nitfkit.encode(folder / "in.tif", **making), path := tmp_path / "a.ntf", **cutting)
    assert np.array_equal(translated(path, tmp_path), nitfkit.open(path).image.read())
    assert error(folder / "in.tif", tmp_path / "out.tif", cutting.get("window", (0, 0))[:2], 1 << cutting.get("reduce",
                                                                                                              0)) < 0.01
    assert gdalinfo(path)["bands"][0].get("noDataValue") == making.get("nodata")


def test_a_chip_is_warped_to_its_own_place(data, tmp_path):
    source = data / "imagery/reunion-pleiades-rpc.tif"
    with nitfkit.collect_warnings():
        nitfkit.repack(nitfkit.encode(source), tmp_path / "chip.ntf", window=(300, 400, 400, 400))
    grid = "-rpc", "-to", "RPC_HEIGHT=2330", "-et", 0, "-ovr", "NONE", "-ts", 60, 60
    grid += "-te", 55.6498, -21.2311, 55.6505, -21.2304
    run("gdalwarp", *grid, source, tmp_path / "whole.tif")
    run("gdalwarp", *grid, tmp_path / "chip.ntf", tmp_path / "chip.tif", env=PLUGIN)
    whole, chip = (gdal.Open(str(tmp_path / name)).ReadAsArray().astype(int) for name in ("whole.tif", "chip.tif"))
    assert whole.min() > 0 and np.abs(whole - chip).mean() < 1


def test_damage_is_an_error(folder, tmp_path):
    (tmp_path / "cut.ntf").write_bytes((folder / "in.ntf").read_bytes()[:-100_000])
    assert "NITFKIT" in run("gdal_translate", tmp_path / "cut.ntf", tmp_path / "a.tif", env=PLUGIN, status=1).stderr


@pytest.mark.parametrize("profile", ["npje", "epje", "tpje", "lpje", "spje"])
def test_writing(folder, tmp_path, profile):
    result = run("gdal_translate", "-of", "NITFKIT", "-co", f"PROFILE={profile}", "-co", "SET=FTITLE=Made", "-srcwin",
                 4, 8, 1100, 300,
                 folder / "in.ntf", path := tmp_path / "a.ntf", env=PLUGIN)
    file = nitfkit.open(path)
    assert "100 - done" in result.stdout and nitfkit.validate(file, profile=profile) and error(folder / "in.tif", path,
                                                                                               (4, 8)) < 0.01
    assert (file.header["FTITLE"], file.header["FSCLAS"], file.image.header["IREP"]) == ("Made", "S", "RGB")
    assert np.array_equal(file.image.read(), PIXELS[:, 8:308, 4:1104])


def test_a_refused_copy_leaves_nothing(folder, tmp_path):
    said = run("gdal_translate", "-of", "NITFKIT", "-co", "LEVELS=x", folder / "in.tif", tmp_path / "a.ntf", env=PLUGIN,
               status=1).stderr
    assert "LEVELS needs" in said and not os.listdir(tmp_path)


def test_rasterio_lines_windows_and_a_fork(folder):
    assert script("""
import os, rasterio
whole = rasterio.open(sys.argv[2]).read()
with rasterio.open(sys.argv[1]) as dataset:
    chance = np.random.default_rng(1)
    windows = [(0, y, 1500, 1) for y in range(1000, 1050)]
    windows += [(*chance.integers(0, 600, 2), *chance.integers(1, 600, 2)) for _ in range(30)]

    def all_right():
        return all(np.array_equal(dataset.read(bands, window=rasterio.windows.Window(x, y, w, h)),
                                  whole[np.subtract(bands, 1), y:y + h, x:x + w])
                   for x, y, w, h in windows for bands in ([1, 2, 3], [3, 1]))

    before = all_right()
    if os.fork() == 0:
        os._exit(0 if all_right() else 1)
    print(dataset.driver, before, os.wait()[1])
""", folder / "in.ntf", folder / "in.tif") == "NITFKIT True 0\n"


def test_a_mapserver_request(folder, tmp_path):
    nitfkit.encode(folder / "in.tif", tmp_path / "a.ntf", ht=True)
    (tmp_path / "config").write_text('CONFIG ENV MS_MAP_PATTERN "." END END')
    (tmp_path / "a.map").write_text(f"""MAP EXTENT 500000 3997600 503000 4000000 PROJECTION "init=epsg:32631" END
        WEB METADATA "wms_enable_request" "*" "wms_srs" "EPSG:32631" "wms_onlineresource" "http://localhost/" END END
        LAYER NAME "scene" TYPE RASTER STATUS ON DATA "{tmp_path}/a.ntf" END END""")
    query = (f"QUERY_STRING=map={tmp_path}/a.map&SERVICE=WMS&VERSION=1.1.1&REQUEST=GetMap&LAYERS=scene&STYLES="
             "&SRS=EPSG:32631&BBOX=500200,3999400,500600,3999800&WIDTH=200&HEIGHT=200&FORMAT=image/png")
    run("sh", "-c", 'mapserv -nh "$0" > "$1"', query, tmp_path / "a.png",
        env={**PLUGIN, "MAPSERVER_CONFIG_FILE": str(tmp_path / "config")})
    assert np.array_equal(gdal.Open(str(tmp_path / "a.png")).ReadAsArray()[:3], PIXELS[:, 100:300, 100:300])
