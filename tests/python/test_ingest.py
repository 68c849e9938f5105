"""nitf-ingest, as a user runs it."""
import gzip
import html
import os
import pty
import re
import subprocess

import numpy as np
import pytest
from osgeo import gdal, ogr

import harness
import nitfkit
from harness import run
from libraries import by_title, checked, deliver, delivery, failures, ingest
from nitfkit_ingest import footprint, times
from repack_files import scene
from servers import DIRECT, serve

DATELINE = "D+10.000+179.000+10.000-179.000+08.000-179.000+08.000+179.000"
MARKUP = "</script><img src=x onerror=document.body.remove()>"


@pytest.fixture(scope="module")
def library(tmp_path_factory):
    folder = tmp_path_factory.mktemp("ingest")
    coded = nitfkit.encode(scene(300, 200, bits=11), bits=11, map=(4326, (10, 0.01, 0, 50, 0, -0.01)),
                           fields={"FTITLE": MARKUP, "ISORCE": "Eye 1", "IDATIM": "20190304050607"})
    above = bytearray(delivery(3))
    above[404 + 123] = ord("T")  # ISCLAS
    deliver(folder / "in", {
        "coded": coded, "a/same.ntf": delivery(1), "b/same.ntf": delivery(2), "b/twin.ntf": delivery(2),
        "above.ntf": above, "dateline.ntf": delivery(igeolo=DATELINE, marking="S", release="USA GBR"),
        "nowhere.ntf": delivery(igeolo="").replace(b"20200101000000", b"-" * 14), "cut.ntf": coded[:-3000],
        "packed.gz": gzip.compress(delivery(4)), "bare.j2k": nitfkit.encode(scene(40, 30), format="j2k"),
        os.fsdecode(b"<b>\x1b\xff.ntf"): delivery(5), "notes\x1b.ntf": b"<i>words", "empty.jp2": b"",
        "README.txt": b"words", ".DS_Store": b"\0\0\0\1Bud1", "._above.ntf": b"\0\5\x16\7",
        "notes.txt.gz": gzip.compress(b"words")})
    result = ingest(folder / "in", folder / "library", status=1)
    assert "17 file(s)" in result.stdout and "10 added, 1 duplicate, 4 skipped, 2 failed" in result.stdout
    assert "notes\\x1b.ntf: error: this is not" in result.stderr and "\x1b" not in result.stderr
    return folder / "library"


def test_each_file_is_catalogued_or_listed(library):
    assert [len(item["properties"]["nitf:sources"]) for item in checked(library)
            if item["properties"]["title"] == "same.ntf"] in ([1, 2], [2, 1])
    assert set(failures(library)) == {"notes\x1b.ntf", "empty.jp2"}
    items = by_title(library)
    facts = {name: items["coded"]["properties"][f"nitf:{name}"] for name in ("profile", "sensor", "bits", "valid")}
    assert facts == {"profile": "NPJE", "sensor": "Eye 1", "bits": 11, "valid": True}
    assert items["coded"]["properties"]["datetime"] == "2019-03-04T05:06:07Z"
    assert items["coded"]["bbox"] == pytest.approx([10, 48, 13, 50], abs=1e-3)
    assert items["cut.ntf"]["properties"]["nitf:damaged"] and items["cut.ntf"]["properties"]["nitf:findings"]
    nowhere = items["nowhere.ntf"]
    assert nowhere["geometry"] is None and nowhere["properties"]["nitf:datetime_source"] == "ingest"
    assert items["packed.gz"]["assets"]["data"]["href"] == "./original.ntf.gz" and "<b>\x1b\\xff.ntf" in items


def test_no_marking_is_lost(library):
    items = by_title(library)
    levels = [items[name]["properties"]["nitf:classification"] for name in ("above.ntf", "bare.j2k", "coded")]
    assert levels == ["TOP SECRET", "NOT MARKED", "UNCLASSIFIED"]
    secret = items["dateline.ntf"]
    assert secret["properties"]["nitf:security"] == "SECRET; FSREL USA GBR"
    thumbnail = gdal.Open(str(next(library.glob(f"items/*/{secret['id']}/thumbnail.png"))))
    assert thumbnail.GetMetadataItem("Warning") == "SECRET; ISREL USA GBR"


def test_gdal_searches_and_opens_it(library, monkeypatch):
    collection = ogr.Open(str(library / "items.json"))
    layer = collection.GetLayer()
    for west, titles in (-179.9, ["dateline.ntf"]), (179.5, ["dateline.ntf"]), (0, []):
        layer.SetSpatialFilterRect(west, 8, west + 0.4, 9)
        assert [feature["title"] for feature in layer] == titles
    items = by_title(library)
    assert items["dateline.ntf"]["bbox"][0] > 178 and items["dateline.ntf"]["bbox"][2] < -178
    folder = next(library.glob(f"items/*/{items['coded']['id']}"))
    original = nitfkit.open(folder / "original.ntf").images[0]
    assert np.array_equal(gdal.Open(str(folder / "thumbnail.png")).ReadAsArray(), original.render(side=256)[0])
    ingest(folder / "original.ntf", library.with_name("one"))
    monkeypatch.chdir(library.with_name("one"))
    mosaic = gdal.Open('STACIT:"items.json":asset=data')
    assert mosaic.GetGeoTransform() == pytest.approx((10, 0.01, 0, 50, 0, -0.01), abs=1e-3)
    assert np.array_equal(mosaic.ReadAsArray(), original[0])


def test_footprints():
    def located(*images):
        return footprint.located([ring for corners, centre in images for ring in footprint.pieces(corners, centre)])

    def box(west, east, south=0, north=1):
        return [(west, north), (east, north), (east, south), (west, south)]

    assert located((box(-180, 180, -90, 90), 0))["bbox"] == [-180, -90, 180, 90]
    assert located((box(-170, 170), 0))["bbox"] == [-170, 0, 170, 1]
    assert located((box(170, -170), 180))["bbox"] == [170, 0, -170, 1]
    assert located((box(170, -180), 175))["geometry"]["type"] == "Polygon"
    assert located(([(45, -85), (135, -85), (-135, -85), (-45, -85)], 0))["bbox"] == [-180, -90, 180, -85]
    assert located((box(0, 1), 0), (box(0, 1, 1, 2), 0))["geometry"]["type"] == "Polygon"
    assert located((box(0, 1), 0), (box(50, 51), 50))["geometry"]["type"] == "MultiPolygon"
    assert located(([(5, 6)] * 4, 5))["bbox"] == [5, 6, 5, 6]


def test_dates():
    assert times.period("17102630ZDEC97") == {"datetime": "1997-12-17T10:26:30Z"}
    assert times.period("200212--------") == {
        "datetime": None, "start_datetime": "2002-12-01T00:00:00Z", "end_datetime": "2002-12-31T23:59:59Z"}
    assert [times.period(text) for text in ("", None, "0" * 14, "20020230000000", "20--0101000000")] == [None] * 5


def test_a_second_run_does_only_what_is_new(tmp_path):
    source = deliver(tmp_path / "in", {"a": delivery(1), "b": delivery(2), "c.ntf": b"bad"})
    library = source / "library"

    def stamps():
        return {path: path.stat().st_mtime_ns for path in [*library.glob("*.*"), *library.glob("items/*/*/*")]}

    ingest(source, library, status=1)
    before = stamps()
    assert "0 added, 2 unchanged, 1 failed" in ingest(source, library, status=1).stdout and stamps() == before
    old = (source / "a").stat()
    deliver(source, {"a": delivery(3), "c.ntf": delivery(4)})
    os.utime(source / "a", ns=(old.st_atime_ns, old.st_mtime_ns))
    next(library.glob(f"items/*/{by_title(library)['b']['id']}/original.ntf")).write_bytes(b"")
    assert "2 added, 1 updated, 0 failed" in ingest(source, library, "--sync").stdout
    assert len(checked(library)) == 4 and failures(library) == {}
    assert "3 updated" in ingest(source, library, "--overwrite", "--thumbnail", 8).stdout and len(checked(library)) == 4


def test_copies_are_added_to_an_existing_library(tmp_path):
    pixels = scene(300, 200)
    source = deliver(tmp_path / "in", {"npje": nitfkit.encode(pixels), "plain": delivery(7, 600, marking="C")})
    ingest(source, tmp_path / "library")
    assert "2 updated" in ingest(source, tmp_path / "library", "--epje", "--rset").stdout
    items = by_title(tmp_path / "library")
    assert set(items["plain"]["assets"]) == {"data", "thumbnail", "epje", "r1", "r2"}
    assert "r5" in items["npje"]["assets"]
    for item in items.values():
        folder = next(tmp_path.glob(f"library/items/*/{item['id']}"))
        copy, original = nitfkit.open(folder / "epje/image.ntf"), nitfkit.open(folder / "original.ntf")
        assert "EPJE" in nitfkit.validate(copy).profiles and copy.security == original.security
        assert np.array_equal(copy.images[0], original.images[0])
        assert np.array_equal(nitfkit.open(folder / "rset/image.r1").images[0], original.images[0].read(reduce=1))


def test_usage_and_status(tmp_path):
    source, library = deliver(tmp_path / "in", {"a": delivery(), "b.xml": b"<a/>"}), tmp_path / "library"
    for words in [source], [source, source], [source, library, "-j", "x"], [source, library, "--limit", "a=1"]:
        ingest(*words, status=2)
    assert "not a library" in ingest(source / "a", source, status=1).stderr and len(os.listdir(source)) == 2
    assert ingest(source, "-q", library, "--exclude", "*.xml").stdout == ""
    ingest(deliver(tmp_path / "cut", {"a": delivery(1)[:-9]}), library, status=3)
    assert "No such file" in ingest(tmp_path / "absent", library, status=1).stderr
    (library / "library.json").write_text('{"format": "nitfkit-library", "version": 2}')
    assert "version 2" in ingest(source, library, status=1).stderr
    assert ingest("--version").stdout.split()[1:] == run("nitf-info", "--version").stdout.split()[1:]


def test_a_terminal_gets_a_progress_bar(tmp_path):
    source = deliver(tmp_path / "in", {"a": delivery()})
    ours, theirs = pty.openpty()
    subprocess.run([harness.BUILD / "bin/nitf-ingest", source, tmp_path / "library"], stderr=theirs, check=True)
    assert b"1 of 1 files" in os.read(ours, 4096)


def test_a_url_is_stored_without_its_query(tmp_path):
    with serve(delivery(), lambda answer: None) as url:
        result = ingest("-v", f"{url}?signature=s3cret", tmp_path, env=DIRECT)
    assert checked(tmp_path)[0]["properties"]["nitf:sources"] == [url] and "s3cret" not in result.stderr
    assert next(tmp_path.glob("items/*/*/original.ntf")).read_bytes() == delivery()
    assert not any(b"s3cret" in path.read_bytes() for path in tmp_path.rglob("*.*"))


def test_the_public_files(data, tmp_path):
    ingest(data / "nitf/field", data / "nitf/jitc-2.0", tmp_path, status=None)
    assert len(checked(tmp_path)) > 30 and not [why for why in failures(tmp_path).values() if "unexpected" in why]


def test_the_page_in_a_browser(library, tmp_path):
    def shown(query=""):
        page = run("chromium", "--headless", "--no-sandbox", "--disable-gpu", f"--user-data-dir={tmp_path}",
                   "--disable-background-networking", "--no-proxy-server", "--host-resolver-rules=MAP * ~NOTFOUND",
                   "--dump-dom", f"{(library / 'index.html').as_uri()}?{query}", timeout=120).stdout
        return page[:page.index('<script id="library"')]

    page = shown()
    assert page.count("<article>") == page.count("<img ") == 10 and page.count('class="footprint"') == 8
    assert html.escape(MARKUP, False) in page and "<b>" not in page and "<i>" not in page
    assert "Highest classification: TOP SECRET" in page and "SECRET; FSREL USA GBR" in page
    filtered = shown("area=179.5,0,-179.5,20&classification=SECRET&search=gbr")
    assert re.findall("<h2>(.*?)</h2>", filtered) == ["dateline.ntf"]
