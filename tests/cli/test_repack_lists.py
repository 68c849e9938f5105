"""The --windows CSV and the --keep GeoJSON, as people save them."""
import numpy as np
import pytest

from repack_files import assemble, codestream, image, parts, repack, scene

PIXELS = scene(128, 128)
CLEAN = "x,y,width,height,name\n12,0,20,10,port\n0,30,5,7,café\n"


@pytest.fixture
def plain(tmp_path):
    return assemble(tmp_path / "in.ntf", image(PIXELS.tobytes(), 128, 128, ic="NC", block=(128, 128)))


def cut(source, content, status=0):
    (source.parent / "list.csv").write_bytes(content.encode() if isinstance(content, str) else content)
    folder = repack(source, "chips", "--windows", source.parent / "list.csv", status=status)
    return {path.name: parts(path).image[0][1] for path in folder.glob("*") if path.name != "index.geojson"}


@pytest.mark.parametrize("content", [
    CLEAN, CLEAN.encode("utf-8-sig"), CLEAN.encode("utf-16"), CLEAN.encode("utf-16-be"), CLEAN.replace("\n", "\r\n"),
    CLEAN.replace("\n", "\r"), CLEAN.replace(",", "\t"), CLEAN.replace(",", " , "), CLEAN.replace(",", "  ").rstrip(),
    "sep=;\n" + CLEAN.replace(",", ";").replace("12", "12,0"), CLEAN.replace("12", "12.0").replace("30", "3E+1"),
    "Targets, May 2024,,,\n\n" + CLEAN.replace("port\n", "port\n,,,,\n# checked\n") + "\n\n",
    'NAME,Height (px),note,W,Y,X\n"port",10,"a, b\nc",20,0,12\ncafé.ntf,7,,5,30,0\n',
    CLEAN.replace("name\n", "name\npx,px,px,px,-\n#1,2,3,4,off\n"),
    "Targets,2024,05,12\n" + CLEAN, "id,x,y,w,h,name\n#1,12,0,20,10,port\n#2,0,30,5,7,café\n",
    "12,0,20,10,port\n0,30,5,7,café\n", "Targets\nport,12,0,20,10\ncafé,0,30,5,7\n",
], ids=lambda content: "")
def test_every_spelling_of_a_list_gives_the_same_chips(plain, content):
    assert cut(plain, content) == {"port.ntf": PIXELS[:, :10, 12:32].tobytes(),
                                   "café.ntf": PIXELS[:, 30:37, :5].tobytes()}


@pytest.mark.parametrize("content, words", [
    ("0,0,5,5,../up\n", "plain file name"), ("0,0,5,5,/tmp/up\n", "plain file name"),
    ("0,0,5,5,..\\up\n", "plain file name"),
    ("0,0,5,5,a\n1,1,5,5,A.ntf\n", "line 1"), ("0,0,5,5\n1,1,5,5,chip_0001\n", "line 1"),
    ("x,y,width,height\n0,0,5.5,5\n", 'line 2: width is "5.5"'), ("x;y;width;height\n1.024;0;5;5\n", "thousands"),
    ("x,y,width,height\n12,0,0,0,5,5\n", "6 values"), ("x,y,width,height\n0,0,5\n", "height"),
    ("xmin,ymin,xmax,ymax\n0,0,5,5\n", "header"), ("x,y,width,height\n", "no window"), ('0,0,5,5,"a\n', "never closed"),
    (CLEAN.replace("12", "#N/A"), 'x is "#N/A"'), (CLEAN + "#REF!,#REF!,5,5\n", "line 4"),
    ("1,0,0,5,5\n2,9,9,5,5\n", "add a header"), ("0,0,5,5,É\n1,1,5,5,é\n", "line 1"),
    (CLEAN.encode("cp1252"), "UTF-8"), (b"PK\3\4\x14\0\0\0\x08", "not a text file"),
])
def test_a_list_in_doubt_is_refused_before_anything_is_written(plain, content, words):
    assert cut(plain, content, status=1) == {} and words in repack.last.stderr


def test_a_chip_that_fails_does_not_stop_the_others(plain):
    assert sorted(cut(plain, "0,0,5,5\n125,0,5,5\n9,9,5,5\n", status=1)) == ["chip_0001.ntf", "chip_0003.ntf"]
    assert "line 2" in repack.last.stderr


@pytest.fixture(scope="module")
def located(tmp_path_factory):
    folder = tmp_path_factory.mktemp("located")
    corners = "D+10.127+020.000+10.127+020.127+10.000+020.127+10.000+020.000"
    return assemble(folder / "in.ntf", image(codestream(folder, PIXELS), 128, 128, igeolo=corners))


def test_many_chips_from_one_file_match_single_ones(located, monkeypatch):
    monkeypatch.setenv("SOURCE_DATE_EPOCH", "1")
    windows = np.random.default_rng(1).integers(1, 64, (200, 4))
    chips = cut(located, "\n".join(",".join(map(str, row)) for row in windows))
    single = repack(located, "one.ntf", "--window", ",".join(map(str, windows[122])))
    assert len(chips) == 200 and (located.parent / "chips/chip_0123.ntf").read_bytes() == single.read_bytes()


SHAPE = '{"type": "Polygon", "coordinates": [[[20.07, 10.07], [20.1, 10.07], [20.1, 10.1], [20.07, 10.07]]]}'
FEATURE = '{"type": "Feature", "properties": {"name": "Café \\"A\\" // {"}, "geometry": %s}' % SHAPE


def keep(source, content, status=0):
    (source.parent / "area.json").write_bytes(content.encode() if isinstance(content, str) else content)
    return repack(source, f"kept-{status}.ntf", "--keep", source.parent / "area.json", status=status)


@pytest.mark.parametrize("content", [
    SHAPE, FEATURE.encode("utf-8-sig"), FEATURE.encode("utf-16"), FEATURE.encode("cp1252"),
    f"\x1e{FEATURE}\r\n\x1e{FEATURE}",
    '// by hand\n{"type": "FeatureCollection", "features": [{"type": "Feature", "geometry": null}, %s,]}' % FEATURE,
    FEATURE.replace('"name"', '"depth": NaN, "low": -Infinity, "name"') + '{"type": "Point", "coordinates": []}',
    SHAPE.replace("Polygon", "MultiPolygon").replace("[[[", "[[[[").replace("]]]", "]]]]"),
    '{"type": "LineString", "coordinates": [["20.07", "10.07", 5], [20.1, 10.1, 5]]}',
], ids=lambda content: "")
def test_every_spelling_of_an_area_keeps_the_same_tiles(located, content):
    assert parts(keep(located, content)).image[0][1][10:26] == b"\xff" * 4 + b"\0" * 4 + b"\xff" * 8


@pytest.mark.parametrize("content, words", [
    (SHAPE[:-5], "not JSON"), ('{"type": "FeatureCollection", "features": []}', "no polygon"),
    ("[" * 5000 + "]" * 5000, "nested"),
    (SHAPE.replace("20.1,", "500000,"), "not a longitude"),
    ('{"type": "Point", "coordinates": [10.07, 20.07]}', "longitude, latitude"),
    ('{"crs": {"properties": {"name": "EPSG:3857"}}, ' + SHAPE[1:], "3857"),
], ids=lambda value: value[:12])
def test_an_area_in_doubt_is_refused(located, content, words):
    keep(located, content, status=1)
    assert words in repack.last.stderr
