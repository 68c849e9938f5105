"""A library's index, nitf-search, and what ingest does with side files and with libraries of 1.0.0."""
import json
import os
import shutil
import sqlite3
import subprocess

import nitfkit
import pytest
from nitfkit_ingest import page
from osgeo import gdal, ogr

from harness import BUILD, run
from libraries import by_title, checked, deliver, delivery, failures, ingest
from places import error
from repack_files import scene

QUOTED = "x' OR '1'='1\"; DROP TABLE items; --%"


@pytest.fixture
def library(tmp_path):
    def coded(corners, time, **fields):
        return nitfkit.encode(scene(64, 64), corners=corners, fields={"IDATIM": time, **fields})

    with nitfkit.collect_warnings():
        deliver(tmp_path / "in", {
            "diamond": coded([(10, 51), (11, 50), (10, 49), (9, 50)], "20150601102030", FTITLE=QUOTED),
            "dateline": coded([(179, 10), (-179, 10), (-179, 8), (179, 8)], "201807--------", FSCLAS="S", FSCLSY="US"),
            "pole": coded([(-135, 88), (135, 88), (45, 88), (-45, 88)], "20200101000000"),
            "nowhere": nitfkit.encode(scene(9, 9), format="j2k")})
    ingest(tmp_path / "in", tmp_path / "library")
    return tmp_path / "library"


def test_a_footprint_follows_the_bow_of_a_long_side(tmp_path):
    # 400 km of a polar stereographic map. In degrees, its near side bulges far towards the pole.
    coded = nitfkit.encode(scene(64, 64), format="jp2", map=(3413, (-2e5, 6250, 0, -5e5, 0, -6250)))
    lon, lat = nitfkit.open(coded).image.pixel_to_ground(32, 1)
    assert lat > max(corner[1] for corner in nitfkit.open(coded).image.footprint) + 0.2
    deliver(tmp_path / "in", {"arctic": coded})
    ingest(tmp_path / "in", tmp_path / "library")
    assert len(found(tmp_path / "library", f"--lonlat={lon},{lat},{lon + 0.001},{lat + 0.001}")) == 1
    assert not found(tmp_path / "library", f"--lonlat={lon},{lat + 0.2},{lon + 0.001},{lat + 0.201}")


def found(library, *options):
    lines = run("nitf-search", library, "--json", *options).stdout.splitlines()
    return sorted(json.loads(line)["properties"]["title"] for line in lines)


def test_by_place_time_and_property(library):
    for options, titles in [
            ("--lonlat 9.9,49.9,10.1,50.1", "diamond"), ("--lonlat 10.8,50.8,11,51", ""), ("--lonlat 10,50,10,50",
                                                                                           "diamond"),
            ("--lonlat -179.5,8,-179.4,9", "dateline"), ("--lonlat 170,0,-170,20", "dateline"), ("--lonlat 20,8,30,9",
                                                                                                 ""),
            ("--lonlat 3,89.9,4,90", "pole"), ("--lonlat -180,-90,180,90", "dateline diamond pole"),
            ("--from 2016", "dateline pole"), ("--to 2015-06-01", "diamond"), ("--from 2018-07-15 --to 2018-07-16",
                                                                               "dateline"),
            ("--from 2015-06-01T12:20:31+02:00 --to 2015", ""), ("--where classification=SECRET", "dateline"),
            ("--where nitf:width=64 --where profiles=NPJE --to 2019", "dateline diamond"), ("--where nothing=1", "")]:
        assert found(library, *options.split()) == titles.split(), options
    assert found(library, "--where", f"description={QUOTED}") == ["diamond"] and found(library, "--where",
                                                                                       f"{QUOTED}=1") == []
    assert all(map(os.path.isfile, run("nitf-search", library).stdout.splitlines())) and len(found(library)) == 4
    hit, = nitfkit.search(library, lonlat=(179.5, 8, 179.6, 9), where={"valid": True})
    assert nitfkit.open(hit["assets"]["data"]["href"]).security.startswith("SECRET")
    run("nitf-search", library, "--from", "June", status=2)
    assert "not a library" in run("nitf-search", library.parent, status=1).stderr


def test_gdal_opens_the_index(library):
    source = ogr.Open(str(library / "catalog.gpkg"))
    assert [layer.GetName() for layer in source] == ["items"]
    layer = source.GetLayer("items")
    layer.SetSpatialFilterRect(9, 49, 11, 51)
    feature, = layer
    assert (feature["title"], feature["start_datetime"]) == ("diamond", "2015/06/01 10:20:30+00")


@pytest.mark.parametrize("harm", ["remove", "cut", "scribble", "empty", "old"])
def test_the_index_is_made_again(library, tmp_path, harm):
    index = library / "catalog.gpkg"
    before = index.read_bytes()
    ingest(deliver(tmp_path / "more", {"new": delivery()}), library)
    if harm == "empty":
        with sqlite3.connect(index) as database:
            database.execute("DELETE FROM items")
    elif harm == "remove":
        index.unlink()
    else:
        index.write_bytes({"cut": before[:9000], "scribble": before[:8192] + b"?" * (len(before) - 8192),
                           "old": before}[harm])
    assert found(library, "--lonlat", "-116,35,-115,37") == ["new"] and len(found(library)) == 5
    ingest(tmp_path / "more", library)
    assert len(checked(library)) == 5


def test_runs_that_race_or_are_killed_leave_a_true_index(tmp_path):
    folders = [deliver(tmp_path / f"in{run}", {f"{n}.ntf": delivery(20 * run + n) for n in range(30)})
               for run in range(3)]
    runs = [subprocess.Popen([BUILD / "bin/nitf-ingest", "-v", folder, tmp_path / "library"], stdout=subprocess.DEVNULL,
                             stderr=subprocess.PIPE) for folder in folders]
    for _ in range(12):
        runs[0].stderr.readline()
    runs[0].kill()
    assert [one.communicate() and one.returncode for one in runs[1:]] == [0, 0] and runs[0].wait()
    assert len(found(tmp_path / "library")) == len(list(tmp_path.glob("library/items/*/*/item.json"))) > 50
    ingest(*folders, tmp_path / "library")
    assert len(found(tmp_path / "library")) == len(checked(tmp_path / "library")) == 70


def test_chips_of_every_hit(library, tmp_path):
    run("nitf-search", library, "--lonlat", "9.9,49.9,10.1,50.1", "--chip", tmp_path / "chips", "--for", "gdal")
    chip, = (tmp_path / "chips").iterdir()
    image = nitfkit.open(chip).image
    assert (image.shape[1] < 20 and image.pixel_to_ground(image.shape[2] / 2, image.shape[1] / 2)
            == pytest.approx((10, 50), abs=0.03))


def test_a_library_of_the_first_release(data, tmp_path):
    library = shutil.copytree(data / "released/library", tmp_path / "library", copy_function=shutil.copyfile)
    for folder, _, _ in os.walk(library):
        os.chmod(folder, 0o755)
    before = {item["id"]: item for item in json.loads((library / "items.json").read_text())["features"]}
    assert len(found(library)) == len(before)
    ingest(deliver(tmp_path / "in", {"new": delivery()}), library)
    after = {item["id"]: item for item in checked(library)}
    for digest, old in before.items():
        assert after[digest]["assets"].keys() == old["assets"].keys()
        assert all(after[digest]["properties"][name] == old["properties"][name]
                   for name in ("title", "created", "nitf:sources"))
        assert after[digest]["geometry"] or old["properties"]["nitf:format"] != "JP2"
    assert "0 added, 1 unchanged, 0 failed" in ingest(tmp_path / "in", library).stdout


def test_side_files_stay_with_their_image(data, tmp_path):
    source = deliver(tmp_path / "in", {"README.txt": b"words"})
    for name in ("location/rpc_sidecar.tif", "marking/aux.tif", "marking/aux.tif.aux.xml",
                 "location/sentinel2_gmljp2.jp2"):
        shutil.copyfile(data / "cases" / name, source / os.path.basename(name))
    assert "3 added, 1 skipped, 0 failed" in ingest(source, library := tmp_path / "library").stdout
    shutil.copy(data / "cases/location/rpc_sidecar.RPB", source)
    assert "1 updated" in ingest(source, library).stdout and failures(library) == {}
    items = by_title(library)
    assert items["aux.tif"]["properties"]["nitf:classification"] == "SECRET"
    assert items["rpc_sidecar.tif"]["geometry"] and items["sentinel2_gmljp2.jp2"]["geometry"]
    stored, = run("nitf-search", library, "--where", "title=rpc_sidecar.tif").stdout.split()
    assert gdal.Open(stored).GetMetadata("RPC") and error(source / "rpc_sidecar.tif", stored, rpc=True) == 0


def test_a_stack_is_one_image_and_gdal_gets_a_copy(data, tmp_path):
    source = deliver(tmp_path / "in", {"ht": nitfkit.encode(scene(40, 30), ht=True), "plain": delivery()})
    ingest(source, data / "cases/sar/sicd_3_segments.ntf", tmp_path / "library", "--for", "gdal")
    items = by_title(tmp_path / "library")
    assert sorted(items["sicd_3_segments.ntf"]["properties"][f"nitf:{side}"] for side in ("width", "height")) == [96,
                                                                                                                  120]
    assert "gdal" in items["ht"]["assets"] and "gdal" not in items["plain"]["assets"]


def test_the_page_of_a_large_library_loads_its_cards(library, monkeypatch, tmp_path):
    from nitfkit_ingest.library import Library
    from nitfkit_ingest.publish import publish
    monkeypatch.setattr(page, "MOST_CARDS_IN_PAGE", 1)
    (library / "index.html").unlink()
    with (opened := Library(library, "test", False)).running():
        publish(opened)
    shown = run("chromium", "--headless", "--no-sandbox", f"--user-data-dir={tmp_path / 'browser'}",
                "--virtual-time-budget=5000",
                "--dump-dom", f"file://{library}/index.html?classification=SECRET").stdout
    assert "1 of 4 items" in shown and shown.count("<article>") == 1 and "<h2>dateline</h2>" in shown
