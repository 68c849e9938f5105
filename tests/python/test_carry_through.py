"""Whatever an input says about its image reaches the output, or the user is told."""
import bz2
import hashlib
import json
import lzma
import os
import shutil

import nitfkit
import numpy as np
import pytest
from osgeo import gdal

from harness import run
from places import error, save
from repack_files import scene

COLOURS = [gdal.GCI_RedBand, gdal.GCI_GreenBand, gdal.GCI_BlueBand, gdal.GCI_AlphaBand]
PALETTE = [(index, 255 - index, index * 7 % 256, 255) for index in range(256)]


def bands_of(dataset):
    return [dataset.GetRasterBand(band + 1) for band in range(dataset.RasterCount)]


def of_bands(path, getter):
    dataset = gdal.Open(str(path))
    return [getattr(band, getter)() for band in bands_of(dataset)]


def paint(colours):
    return lambda memory: [band.SetColorInterpretation(colour) for band, colour in zip(bands_of(memory), colours)]


def give_palette(memory):
    table = gdal.ColorTable()
    for index, colour in enumerate(PALETTE):
        table.SetColorEntry(index, colour)
    memory.GetRasterBand(1).SetColorTable(table)


def all_text(path):
    dataset = gdal.Open(str(path))
    return json.dumps([dataset.GetMetadata(domain) for domain in dataset.GetMetadataDomainList() or ()])


def has_colours(colours):
    return lambda path, _: of_bands(path, "GetColorInterpretation") == colours


def has_palette(path, _):
    dataset = gdal.Open(str(path))
    table = dataset.GetRasterBand(1).GetColorTable()
    return table and table.GetColorEntry(9) == PALETTE[9]


def is_marked(path, _):
    """Where GDAL shows no comments, the words are looked for in the file's own bytes."""
    found = gdal.Open(str(path)).GetMetadata()
    return (found.get("NITF_ISCLAS"), found.get("NITF_ISREL")) == ("S", "USA GBR") or all(
        words in path.read_bytes() for words in (b"SECRET", b"USA GBR"))


def has_depth(path, _):
    dataset = gdal.Open(str(path))
    return (any(dataset.GetRasterBand(1).GetMetadataItem("NBITS", domain) == "11" for domain in ("IMAGE_STRUCTURE", ""))
            or "11" in map(dataset.GetMetadataItem, ("NITF_ABPP", "BAND_1_NBITS"))
            or b"\n2047\n" in path.read_bytes()[:400])


def is_placed(path, original):
    dataset = gdal.Open(str(path))
    return dataset.GetSpatialRef() and error(original, path) < 0.05


MARKING = {f"NITF_{kind}S{name}": value for kind in "FI" for name, value in (("CLAS", "S"), ("CLSY", "US"),
                                                                             ("REL", "USA GBR"))}
# For each: how a TIFF is made to say it, how GDAL finds it, and a word of the warning.
PROPERTIES = {
    "marking": (dict(prepare=lambda memory: memory.SetMetadata(MARKING)), is_marked, "marking"),
    "location": (dict(definition="EPSG:32631", transform=(5e5, 2, 0, 4e6, 0, -2)), is_placed, "location"),
    "colours": (dict(bands=3, prepare=paint(COLOURS[2::-1])), has_colours(COLOURS[2::-1]), "colours"),
    "alpha": (dict(bands=4, prepare=paint(COLOURS)), has_colours(COLOURS), "alpha"),
    "nodata": (dict(prepare=lambda memory: memory.GetRasterBand(1).SetNoDataValue(7)),
               lambda path, _: of_bands(path, "GetNoDataValue") == [7], "nodata"),
    "palette": (dict(prepare=give_palette), has_palette, "palette"),
    "depth": (dict(bits=11, options=["NBITS=11"]), has_depth, "depth"),
    "scale": (dict(prepare=lambda memory: memory.GetRasterBand(1).SetScale(0.25)),
              lambda path, _: of_bands(path, "GetScale") == [0.25], "scale"),
    "time": (dict(prepare=lambda memory: memory.SetMetadataItem("TIFFTAG_DATETIME", "2015:06:01 10:20:30")),
             lambda path, _: "2015" in all_text(path), "time"),
}
FORMATS = {"ntf": "encode", "jp2": "encode", "j2k": "encode", "plain.ntf": "decode", "tif": "decode", "png": "decode",
           "pgm": "decode", "raw": "decode"}


def by_tool(job, source, output):
    result = run(f"nitf-{job}", source, output, status=None)
    return None if result.returncode else "".join(line for line in result.stderr.splitlines()
                                                  if ": warning: " in line).replace(str(source), "")


def by_python(job, source, output):
    with nitfkit.collect_warnings() as warnings:
        try:
            getattr(nitfkit, job)(source, output)
        except nitfkit.RequestError:
            return None
    return "".join(map(str, warnings))


@pytest.mark.parametrize("convert", [by_tool, by_python])
@pytest.mark.parametrize("name", PROPERTIES)
def test_each_property_is_intact_or_named(name, convert, tmp_path):
    making, is_intact, word = PROPERTIES[name]
    making = dict(making)
    original = save(tmp_path / "original.tif", scene(40, 30, making.pop("bands", 1), making.pop("bits", 8)), **making)

    def convert_to_all(source, stem):
        """Yields the outputs that hold it."""
        for extension, job in FORMATS.items():
            output = tmp_path / f"{stem}.{extension}"
            said = convert(job, source, output)
            if said is None:
                assert extension == "pgm" and name in ("colours", "alpha"), f"{source.name} to {extension} is refused"
            elif word not in said:
                # A JP2's colours are put in the usual order, with their samples.
                is_reordered = name == "colours" and source.suffix == ".jp2" and job == "encode"
                assert is_reordered or (extension != "raw"
                                        and is_intact(output, original)), f"{output.name} lost it silently"
                yield output

    holders = list(convert_to_all(original, "first"))
    assert holders
    for source in holders:
        assert list(convert_to_all(source, source.name.replace(".", "_")))


def marking_of(path):
    return json.loads(run("nitf-info", "--json", path).stdout)["security"]


@pytest.mark.parametrize("name", ["marked.ntf", "tiffcp.tif", "aux.tif", "late.png"])
def test_secret_is_carried_or_must_be_restated(data, tmp_path, name):
    source = data / "cases/marking" / name
    run("nitf-encode", source, tmp_path / "m.jp2")
    assert "SECRET" in marking_of(tmp_path / "m.jp2") and "SECRET" in nitfkit.open(tmp_path / "m.jp2").security
    for output in "a.tif", "a.png":
        run("nitf-decode", tmp_path / "m.jp2", tmp_path / output)
        assert "SECRET" in marking_of(tmp_path / output)
    for tool, given in ("nitf-decode", tmp_path / "m.jp2"), ("nitf-encode", source):
        result = run(tool, given, tmp_path / f"{tool}.ntf", status=None)
        assert "SECRET" in (result.stderr if result.returncode else marking_of(tmp_path / f"{tool}.ntf"))


@pytest.mark.parametrize("remark", ["SECRET; ISREL USA + SECRET; FSREL GBR", "*SECRET* see File: 12",
                                    "SECRET//NOFORN Image: UNCLASSIFIED. File: UNCLASSIFIED."])
def test_a_marking_in_an_odd_remark_is_carried(tmp_path, remark):
    source = save(tmp_path / "a.tif", scene(20, 20),
                  prepare=lambda memory: memory.SetMetadataItem("TIFFTAG_IMAGEDESCRIPTION", remark))
    run("nitf-encode", source, tmp_path / "a.j2k")
    assert "SECRET" in marking_of(source) and "SECRET" in marking_of(tmp_path / "a.j2k")


def test_a_banner_must_be_restated(tmp_path):
    source = save(tmp_path / "a.tif", scene(20, 20),
                  prepare=lambda memory: memory.SetMetadataItem("TIFFTAG_IMAGEDESCRIPTION", "SECRET//NOFORN"))
    assert "SECRET//NOFORN" in run("nitf-encode", source, tmp_path / "a.ntf", status=1).stderr
    run("nitf-encode", source, tmp_path / "a.ntf", "--set", "FSCLAS=S", "--set", "FSCLSY=US", "--set", "FSREL=USA")
    assert nitfkit.open(tmp_path / "a.ntf").image.header["ISCLAS"] == "S"


@pytest.mark.parametrize("fields, words", [
    ({"FSCLAS": "S", "FSCLSY": "US", "ISCLAS": "U"}, "SECRET"), ({"ISCLTX": "NOT FOR RELEASE"}, "NOT FOR RELEASE"),
    ({"FSCLAS": "T", "FSCLSY": "US"}, "TOP SECRET")])
def test_pictures_have_the_whole_marking(tmp_path, fields, words):
    content = bytearray(nitfkit.encode(scene(400, 200), fields=fields))
    if words == "TOP SECRET":
        content[nitfkit.open(bytes(content)).header["HL"] + 123] = ord(" ")  # ISCLAS
    (source := tmp_path / "in.ntf").write_bytes(content)
    with nitfkit.collect_warnings():
        assert words.encode() in nitfkit.open(source).images[0].thumbnail()
    run("nitf-decode", source, tmp_path / "all.png", "--compose")
    run("nitf-encode", tmp_path / "all.png", tmp_path / "all.jp2")
    assert words in marking_of(tmp_path / "all.jp2")
    assert words in run("nitf-info", source, "--extract", "image:1", "-o", tmp_path / "a.j2k").stderr
    plain, bannered = (gdal.Open(str(tmp_path / name)).ReadAsArray() for name, flag in (("a.png", "--render"),
                                                                                        ("b.png", "--banner"))
                       if run("nitf-decode", source, tmp_path / name, flag))
    assert not np.array_equal(plain[..., :8, :], bannered[..., :8, :]) and bannered.shape[-2:] == (200, 400)


def test_an_output_is_no_more_readable_than_a_private_input(data, tmp_path):
    (tmp_path / "in").mkdir()
    os.chmod(source := shutil.copy(data / "cases/marking/marked.ntf", tmp_path / "in"), 0o600)
    run("nitf-decode", source, tmp_path / "a.tif")
    nitfkit.repack(source, tmp_path / "a.ntf")
    run("nitf-ingest", tmp_path / "in", tmp_path / "library", "--epje")
    made = [tmp_path / "a.tif", tmp_path / "a.ntf", *tmp_path.glob("library/items/**/*.[np][tn][fg]")]
    assert len(made) == 5 and {path.stat().st_mode & 0o077 for path in made} == {0}


@pytest.mark.parametrize("name", ["bgrn.tif", "rgba.jp2", "rgbn_12bit.jp2", "eight_bands.ntf"])
def test_colours_are_what_gdal_reads_in_the_input(data, tmp_path, name):
    def colours(path):
        return [colour if colour in COLOURS else None for colour in of_bands(path, "GetColorInterpretation")]

    source = data / "cases/bands" / name
    run("nitf-decode", source, tmp_path / "a.tif")
    run("nitf-encode", source, tmp_path / "a.ntf")
    run("nitf-decode", tmp_path / "a.ntf", tmp_path / "b.tif")
    assert colours(tmp_path / "a.tif") == colours(tmp_path / "b.tif") == colours(source)
    assert len(nitfkit.open(tmp_path / "a.ntf").image.render()) >= 3


def test_a_stale_depth_and_complex_integers(data, tmp_path):
    nitfkit.decode(nitfkit.encode(scene(30, 20, bits=11), bits=11), tmp_path / "a.tif")
    gdal.Translate(str(tmp_path / "b.tif"), str(tmp_path / "a.tif"), scaleParams=[[0, 2047, 0, 65535]],
                   outputType=gdal.GDT_UInt16)
    with nitfkit.collect_warnings():
        assert np.array_equal(nitfkit.open(nitfkit.encode(tmp_path / "b.tif")).image.read()[0],
                              gdal.Open(str(tmp_path / "b.tif")).ReadAsArray())
    gdal.Translate(str(tmp_path / "c.tif"), str(data / "imagery/rotterdam-sar-complex.tif"), outputType=gdal.GDT_CInt16,
                   srcWin=[0, 0, 20, 20])
    run("nitf-encode", tmp_path / "c.tif", tmp_path / "c.ntf")
    image, wanted = nitfkit.open(tmp_path / "c.ntf").image, gdal.Open(str(tmp_path / "c.tif")).ReadAsArray()
    assert [band["role"] for band in image.bands] == ["I", "Q"] and np.array_equal(image.read(),
                                                                                   [wanted.real, wanted.imag])


@pytest.mark.parametrize("compress", [bz2.compress, lzma.compress])
def test_other_compressions_open_from_bytes(compress):
    assert np.array_equal(nitfkit.open(compress(nitfkit.encode(scene(9, 9)))).image.read(), scene(9, 9))


def test_what_was_released_opens_with_the_same_samples(data):
    lines = (data / "released/pixels.sha256").read_text().splitlines()
    assert len(lines) > 10
    for digest, name in map(str.split, lines):
        with nitfkit.collect_warnings():
            assert hashlib.sha256(nitfkit.decode(data / "released" / name, format="raw")).hexdigest() == digest, name
