"""Finding a place on the ground, and getting it in the form that the next tool wants."""
import json

import nitfkit
import numpy as np
import pytest
from osgeo import gdal, ogr

from container_files import info
from harness import run
from places import error, save
from repack_files import scene

BOX, CENTRE = "55.64977,-21.23110,55.65077,-21.23010", (55.65027, -21.23060)


@pytest.fixture(scope="module")
def reunion(data, tmp_path_factory):
    path = tmp_path_factory.mktemp("reunion") / "in.ntf"
    run("nitf-encode", data / "imagery/reunion-pleiades-rpc.tif", path)
    return path


@pytest.fixture(scope="module")
def mapped(tmp_path_factory):
    folder = tmp_path_factory.mktemp("mapped")
    save(folder / "in.tif", scene(1300, 1100, bits=11), "EPSG:4326", (10, 1e-4, 0, -20, 0, -1e-4))
    run("nitf-encode", folder / "in.tif", folder / "in.ntf", "--bits", 11, "--set", "FSCLAS=S", "--set", "FSCLSY=US")
    return folder / "in.ntf"


def test_the_height_of_the_ground_moves_the_window(reunion, data, tmp_path):
    said = run("nitf-repack", reunion, tmp_path / "a.ntf", "--lonlat", BOX).stderr
    assert "assumed to be at 1295 m" in said and "pixels" in said
    said = run("nitf-repack", reunion, tmp_path / "c.ntf", "--lonlat", BOX, "--dem",
               data / "imagery/reunion-dsm.tif").stderr
    assert "no height for" in said and "ellipsoid" in said
    image = nitfkit.open(reunion).image
    for ground in {"height": 2330}, {"dem": data / "imagery/reunion-dsm.tif"}:
        x, y, width, height = image.find_window(at=CENTRE, size=(100, 60), **ground)
        assert (x + width / 2, y + height / 2) == pytest.approx((511.6, 512.5), abs=4)
    run("nitf-decode", reunion, tmp_path / "a.tif", "--at", "55.65027,-21.23060", "--size", "100,60", "--height", 2330)
    assert np.array_equal(gdal.Open(str(tmp_path / "a.tif")).ReadAsArray(),
                          image.read(image.find_window(at=CENTRE, size=(100, 60), height=2330))[0])
    assert "km" in run("nitf-decode", reunion, tmp_path / "b.tif", "--at", "55.8,-21.2", "--size", "9,9",
                       status=1).stderr


def test_terrain_agrees_with_gdal(data):
    source, dem = data / "imagery/reunion-pleiades-rpc.tif", data / "imagery/reunion-dsm.tif"
    transformer = gdal.Transformer(gdal.Open(str(source)), None, ["METHOD=RPC", f"RPC_DEM={dem}"])
    image = nitfkit.open(source).image
    pixels = np.random.default_rng(1).uniform(300, 700, (60, 2))
    places = np.stack(image.pixel_to_ground(*pixels.T, dem=dem), axis=1)
    known = np.isfinite(places[:, 0])  # A ninth of this model is holes.
    theirs = np.array([transformer.TransformPoint(1, *place)[1][:2] for place in places[known].tolist()])
    errors = np.abs(theirs - pixels[known])[np.isfinite(theirs[:, 0])]
    assert len(errors) > 30 and errors.max() < 0.1
    assert np.isnan(image.ground_to_pixel(55.9, -21.2, dem=dem)[0])


def test_radar_and_rsm_models(data, tmp_path):
    image = nitfkit.open(data / "producers/cropped_sicd_120.nitf").image
    assert image.pixel_to_ground(0.5, 0.5, 0) == pytest.approx((12.233966094, 47.897459779), abs=1e-7)
    assert image.pixel_to_ground(4.5, 2.5, 300) == pytest.approx((12.230193544, 47.897801152), abs=1e-7)
    run("nitf-decode", data / "cases/sar/sicd.ntf", tmp_path / "a.tif")
    transformer = gdal.Transformer(gdal.Open(str(tmp_path / "a.tif")), None, ["METHOD=RPC"])
    lon, lat = nitfkit.open(data / "cases/sar/sicd.ntf").image.pixel_to_ground(20, 30, 100)
    assert transformer.TransformPoint(1, lon, lat, 100)[1][:2] == pytest.approx((20, 30), abs=0.05)
    assert info(data / "nitf/field/i_6130a_truncated.ntf",
                status=None)["images"][0]["location"]["model"].startswith("RSM")


@pytest.mark.parametrize("options", [[], ["--compress", "zstd"], ["--compress", "lzw", "--render"]])
def test_a_cloud_optimized_geotiff(mapped, tmp_path, options):
    from osgeo_utils.samples.validate_cloud_optimized_geotiff import validate
    run("nitf-decode", mapped, path := tmp_path / "a.tif", "--cog", *options)
    assert validate(str(path), full_check=True)[:2] == ([], [])
    dataset, image = gdal.Open(str(path)), nitfkit.open(mapped).image
    assert np.array_equal(dataset.ReadAsArray(), (image.render() if "--render" in options else image.read())[0])
    assert dataset.GetRasterBand(1).GetOverviewCount() == 2 and error(mapped, path) < 0.01
    assert "--render" in options or np.array_equal(dataset.GetRasterBand(1).GetOverview(1).ReadAsArray(),
                                                   image.read(reduce=2)[0])


def test_a_bigtiff(tmp_path):
    side = 66000
    image = tmp_path / "in.pgm"
    with open(image, "wb") as sparse:
        sparse.write(b"P5 %d %d 255\n" % (side, side))
        sparse.seek(side * side - 1, 1)
        sparse.write(b"\7")
    run("nitf-decode", image, tmp_path / "a.tif", "--compress", "zstd")
    assert (tmp_path / "a.tif").read_bytes()[:3] == b"II+"
    assert gdal.Open(str(tmp_path / "a.tif")).ReadAsArray(side - 2, side - 1, 2, 1).tolist() == [[0, 7]]


@pytest.mark.parametrize("tool, kind", [("nitf-decode", "tif"), ("nitf-decode", "png"), ("nitf-decode", "jpg"),
                                        ("nitf-repack", "ntf")])
def test_a_grid_of_chips(mapped, tmp_path, tool, kind):
    run(tool, mapped, tmp_path / "chips", "--every", "512,448", *(["--format", kind] if kind != "ntf" else []))
    features = json.loads((tmp_path / "chips/index.geojson").read_text())["features"]
    grid = dict(nitfkit.open(mapped).image.chips(512, 448))
    assert len(features) == len(grid) == 9 and ogr.Open(str(tmp_path / "chips/index.geojson"))
    for feature in features:
        facts = feature["properties"]
        path, window = tmp_path / "chips" / facts["file"], tuple(facts[name] for name in ("x", "y", "width", "height"))
        assert "SECRET" in facts["marking"] and (kind == "ntf" or b"SECRET" in path.read_bytes())
        assert ([10 + 1e-4 * window[0], -20 - 1e-4 * window[1]]
                == pytest.approx(feature["geometry"]["coordinates"][0][0]))
        assert kind == "jpg" or np.array_equal(nitfkit.open(path).image.read(), grid[window])
        assert kind == "ntf" or error(mapped, path, window[:2]) < 0.01


@pytest.mark.parametrize("content", [
    "lon,lat,width,height,name\n10.05,-20.04,40,20,port\n", "NAME;Latitude;Longitude\nport;20,04 S;10,05 E\n",
    "Lat\tLong\tid\nS 20°02'24\"\t10°03′00″E\tport\n",
    "name,West,South,East,North\nport,10.04801,-20.04099,10.05199,-20.03901\n"])
def test_a_list_of_places(mapped, tmp_path, content):
    (tmp_path / "list.csv").write_text(content)
    run("nitf-decode", mapped, tmp_path / "chips", "--windows", tmp_path / "list.csv", "--size", "40,20")
    assert np.array_equal(gdal.Open(str(tmp_path / "chips/port.tif")).ReadAsArray(),
                          nitfkit.open(mapped).image.read((480, 390, 40, 20))[0])


def test_a_place_outside_does_not_stop_the_others(mapped, tmp_path):
    (tmp_path / "list.csv").write_text("lon,lat,size\n11,-20,9\n10.05,-20.04,9\n")
    said = run("nitf-repack", mapped, tmp_path / "chips", "--windows", tmp_path / "list.csv", status=1).stderr
    assert "line 2" in said and "km" in said and (tmp_path / "chips/chip_0002.ntf").exists()


@pytest.mark.parametrize("tool, options", [("nitf-decode", []), ("nitf-decode", ["--window", "8,8,200,100"]),
                                           ("nitf-encode", [])])
def test_a_display_product(reunion, tmp_path, tool, options):
    (tmp_path / "note.txt").write_text("kept")
    run("nitf-encode", reunion, tmp_path / "in.ntf", "--text", tmp_path / "note.txt", "--set", "FSCLAS=S", "--set",
        "FSCLSY=US")
    run(tool, tmp_path / "in.ntf", tmp_path / "a.ntf", "--stretch", "100,610", *options)
    file = nitfkit.open(tmp_path / "a.ntf")
    assert nitfkit.validate(file) and len(file.texts) == 1 and "SECRET" in file.security and "RPC00B" in file.image.tres
    event, = (event for event in file.image.tres["HISTOA"]["EVENTS"] if event["DRA_FLAG"])
    assert (event["DRA_MULT"], event["DRA_SUB"], file.image.dtype) == (0.5, 100, "u1")
    samples = nitfkit.open(reunion).image.read((8, 8, 200, 100) if options else None)
    assert np.abs(file.image.read() - np.clip((samples - 100.0) / 2, 0, 255)).max() <= 1
