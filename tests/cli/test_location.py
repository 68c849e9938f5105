"""Every conversion keeps each pixel's place to 0.05 pixel by GDAL's reading, or says by how much it does not."""
import json
import math
import random
import re
import shutil

import numpy as np
import pytest
from osgeo import gdal, osr

from container_files import info
from harness import conda_environment, run
from places import TOLERANCE, error, save, system
from repack_files import scene


def admitted(messages):
    """The pixels that the warnings own up to, together."""
    return sum(map(float, re.findall(r"up to ([0-9.]+) pixels", messages)))


def random_map(chance):
    lon, lat = chance.choice([(chance.uniform(-170, 170), chance.uniform(-70, 70)), (chance.uniform(-170, 170), 0),
                              (180, chance.uniform(-60, 60)), (chance.uniform(-170, 170),
                                                               chance.choice([-89.99, 89.99]))])
    zone = min(int((lon + 180) / 6) + 1, 60)
    codes = [32661, 3413] if lat > 85 else [
        32761, 3031] if lat < -85 else [4326, (32600 if lat >= 0 else 32700) + zone] * 2 + [3857] * (lon < 180)
    code = chance.choice(codes)
    x, y, _ = osr.CoordinateTransformation(system("EPSG:4326"), system(f"EPSG:{code}")).TransformPoint(lon, lat)
    size = chance.choice([0.3, 0.5, 2, 30, chance.uniform(0.2, 50)]) / (111e3 if code == 4326 else 1)
    angle = chance.choice([0, 0, chance.uniform(0, 2 * math.pi)])
    xx, xy, yx, yy = size * math.cos(angle), size * math.sin(angle), size * math.sin(angle), -size * math.cos(angle)
    return f"EPSG:{code}", (x - 100 * xx - 80 * xy, xx, xy, y - 100 * yx - 80 * yy, yx, yy)


@pytest.mark.parametrize("seed", range(60))
def test_random_maps_through_random_chains(seed, tmp_path):
    chance = random.Random(seed)
    original = save(tmp_path / "in.tif", scene(200, 160), *random_map(chance))
    path = tmp_path / chance.choice(["0.ntf", "0.ntf", "0.jp2"])
    allowed = admitted(run("nitf-encode", original, path, "--profile", "lpje", "--tile", 64).stderr)
    origin, step, size = np.zeros(2), 1, np.array([200, 160])
    for link in range(1, chance.randint(2, 4)):
        reduce = chance.choice([0, 0, 1])
        start = np.array([chance.randrange(0, side // 4 + 1, 2) for side in size])
        size = (size - start) // 4 * 3
        last = link > 1 and chance.random() < 0.6
        output = tmp_path / f"{link}{chance.choice(['.tif', '.ntf']) if last else path.suffix}"
        said = run("nitf-decode" if last else "nitf-repack", path, output, "--window",
                   ",".join(map(str, [*start, *size])),
                   "--reduce", reduce, "--for", "gdal").stderr
        path, origin, step, size = output, origin + start * step, step << reduce, -(-size >> reduce)
        allowed = allowed + admitted(said)
        # Each conversion may take its share without a word.
        assert error(original, path, origin, step) <= allowed + TOLERANCE * (link + 1), said
        if last:
            break


@pytest.mark.parametrize("name", ["imagery/las-vegas-pan-11bit.tif", *(f"cases/location/{stem}.tif" for stem in (
    "geographic_2m", "geographic_30cm", "utm_sub_metre", "antimeridian"))])
def test_a_grid_is_exact_in_a_nitf_and_in_its_chips(data, tmp_path, name):
    assert "pixels out" not in run("nitf-encode", data / name, tmp_path / "a.ntf").stderr
    assert error(data / name, tmp_path / "a.ntf") < 0.01
    run("nitf-decode", tmp_path / "a.ntf", tmp_path / "a.tif", "--window", "8,16,24,20", "--reduce", 1)
    assert error(data / name, tmp_path / "a.tif", (8, 16), 2) < 0.01
    assert gdal.Open(str(tmp_path / "a.tif")).GetGeoTransform()[2::2] == (0, 0)


@pytest.mark.parametrize("name", ["cases/location/ortho_lambert93.tif", "cases/location/geojp2_albers.jp2",
                                  "cases/location/sentinel2_gmljp2.jp2", "cases/location/geojp2_both.jp2",
                                  "cases/location/gcps.tif", "producers/TCI.jp2", "producers/img-8bit.jp2"])
def test_any_system_survives_jp2_and_tiff(data, tmp_path, name):
    run("nitf-encode", data / name, tmp_path / "a.jp2", validate=False)
    run("nitf-repack", tmp_path / "a.jp2", tmp_path / "b.jp2", "--window", "2,4,12,10", "--for", "gdal")
    run("nitf-decode", tmp_path / "a.jp2", tmp_path / "b.tif", "--window", "2,4,12,10")
    wanted = gdal.Open(str(data / name))
    for copy in "b.jp2", "b.tif":
        assert error(data / name, tmp_path / copy, (2, 4)) < 0.01
        assert not wanted.GetSpatialRef() or gdal.Open(str(tmp_path / copy)).GetSpatialRef().IsSame(
            wanted.GetSpatialRef(), ["IGNORE_DATA_AXIS_TO_SRS_AXIS_MAPPING=YES"])
    said = run("nitf-encode", data / name, tmp_path / "a.ntf", validate=False).stderr
    assert error(data / name, tmp_path / "a.ntf") <= admitted(said) + TOLERANCE


def test_a_negative_scale_is_read_as_it_was_meant(data, tmp_path):
    assert "warning" in run("nitf-decode", data / "producers/rgb16_ecwsdk.jp2", tmp_path / "a.tif").stderr
    assert gdal.Open(str(tmp_path / "a.tif")).GetGeoTransform()[5] < 0


def test_side_files(data, tmp_path):
    source = data / "cases/location/rpc_sidecar.tif"
    said = run("nitf-encode", source, tmp_path / "a.ntf").stderr
    assert error(source, tmp_path / "a.ntf", rpc=True) <= admitted(said) + TOLERANCE
    shutil.copy(source, tmp_path / "bad.tif")
    (tmp_path / "bad.RPB").write_text("nonsense")
    assert "bad.RPB" in run("nitf-encode", tmp_path / "bad.tif", tmp_path / "b.ntf", status=1).stderr
    save(tmp_path / "world.png", scene(20, 10), "EPSG:32631", (5e5, 2, 0, 4e6, 0, -2), ["WORLDFILE=YES"], driver="PNG")
    run("nitf-encode", tmp_path / "world.png", tmp_path / "c.ntf")
    assert error(tmp_path / "world.png", tmp_path / "c.ntf") < 0.01


def test_rpcs_give_the_corners_and_no_geotransform(data, tmp_path):
    source = data / "cases/location/rpc_30cm.ntf"
    run("nitf-decode", source, tmp_path / "chip.tif", "--window", "30,20,64,64")
    assert gdal.Open(str(tmp_path / "chip.tif")).GetGeoTransform(can_return_null=True) is None
    assert error(source, tmp_path / "chip.tif", (30, 20), rpc=True) < 0.01
    run("nitf-repack", source, tmp_path / "chip.ntf", "--window", "30,20,64,64")
    corners = info(tmp_path / "chip.ntf")["images"][0]["location"]["corners"]
    assert np.abs(np.subtract(corners[2], corners[0])) == pytest.approx([0.000233, 0.000144], abs=3e-6)
    assert "19" in run("nitf-info", data / "producers/ff_grey16bit_uncompressed.nitf").stderr
    run("nitf-decode", data / "cases/location/rpc_rotated_chip.ntf", tmp_path / "turned.tif")
    assert gdal.Open(str(tmp_path / "turned.tif")).GetMetadata("RPC")


def test_samples_that_are_not_square(data, tmp_path):
    source = data / "cases/location/non_square_samples.ntf"
    run("nitf-repack", source, tmp_path / "fewer.ntf", "--layers", 10)
    assert info(tmp_path / "fewer.ntf")["images"][0]["subheader"]["NROWS"] == 100
    run("nitf-decode", source, tmp_path / "a.tif")
    transformer = gdal.Transformer(gdal.Open(str(tmp_path / "a.tif")), None, ["METHOD=RPC"])
    assert transformer.TransformPoint(0, 0.5, 49.5)[1][1] == pytest.approx(10, abs=0.0005)
    run("nitf-repack", source, tmp_path / "chip.ntf", "--window", "4,6,30,20")
    run("nitf-decode", source, tmp_path / "plain.ntf", "--for", "gdal")
    run("nitf-decode", tmp_path / "chip.ntf", tmp_path / "chip.tif")
    assert error(tmp_path / "a.tif", tmp_path / "chip.tif", (4, 6), rpc=True) < TOLERANCE
    assert error(tmp_path / "a.tif", tmp_path / "plain.ntf", rpc=True) < TOLERANCE


def test_rpf_frames(data, tmp_path):
    def checksum(path):
        dataset = gdal.Open(str(path))
        return dataset.GetRasterBand(1).Checksum()

    frame = data / "nitf/field/001zc013.on1"
    run("nitf-repack", frame, tmp_path / "a.on1", "--set", "NICOM=1", "--set", "ICOM1=x")
    assert "RPFIMG" in run("nitf-decode", frame, tmp_path / "a.ntf").stderr
    assert checksum(tmp_path / "a.on1") == checksum(tmp_path / "a.ntf") == checksum(frame)
    assert error(frame, tmp_path / "a.ntf") < TOLERANCE and error(frame, tmp_path / "a.on1") == 0
    run("nitf-decode", data / "producers/00027010.ON9", tmp_path / "b.tif")
    assert checksum(tmp_path / "b.tif") == 34243
    run("nitf-decode", data / "producers/0000M033.GN3", tmp_path / "c.png", "--render")
    picture = gdal.Open(str(tmp_path / "c.png")).ReadAsArray()
    assert len(picture) == 4 and picture[3].min() == 0


SARPY = """
import json, sys
from sarpy.io.complex.converter import open_complex
reader = open_complex(sys.argv[1])
sicd = reader.get_sicds_as_tuple()[0]
data = sicd.ImageData
print(json.dumps([data.NumRows, data.NumCols, data.FirstRow, data.FirstCol, list(reader[:, :].shape),
                  sicd.project_image_to_ground_geo([0, 0], projection_type="HAE", hae0=0).tolist()]))
"""


def test_a_chip_of_a_sicd_is_a_sicd(data, tmp_path):
    source, chip = data / "producers/cropped_sicd_120.nitf", tmp_path / "chip.nitf"
    run("nitf-repack", source, chip, "--window", "1,2,3,2")
    assert "reduced" in run("nitf-repack", source, tmp_path / "no.ntf", "--reduce", 1, status=1).stderr
    assert "bands" in run("nitf-repack", source, tmp_path / "no.ntf", "--bands", 1, status=1).stderr
    run("nitf-repack", data / "cases/sar/sidd.ntf", tmp_path / "sidd.ntf", "--window", "4,4,20,10")
    assert b"GeometricChip" in (tmp_path / "sidd.ntf").read_bytes()
    run("nitf-decode", data / "cases/sar/sicd_3_segments.ntf", tmp_path / "whole.tif")
    assert gdal.Open(str(tmp_path / "whole.tif")).ReadAsArray().shape[1:] in ((96, 120), (120, 96))
    read = json.loads(run(str(conda_environment("sarpy") / "bin/python"), "-c", SARPY, chip).stdout)
    assert read[:5] == [2, 3, 102, 101, [2, 3]]
    lon, lat = info(chip)["images"][0]["location"]["corners"][0]
    assert (lat, lon) == pytest.approx(read[5][:2], abs=0.01)
