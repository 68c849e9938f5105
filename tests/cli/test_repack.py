"""nitf-repack: the pixels that come out, judged by OpenJPEG and GDAL, and all that must survive."""
import struct

import numpy as np
import pytest
from osgeo import gdal

from harness import data_files, run
from image_files import gdal_pixels, gdal_write, masked
from repack_files import (MARKING, assemble, codestream, des, fields, graphic, image, openjpeg, parts, repack, same,
                          scene, text, tre)

PIXELS = scene(300, 200)


def band(path):
    return gdal.Info(str(path), format="json")["bands"][0]


@pytest.fixture(scope="module", params=["NUMERICALLY_LOSSLESS", "VISUALLY_LOSSLESS"])
def npje(request, tmp_path_factory):
    return gdal_write(tmp_path_factory.mktemp("npje") / "in.ntf", scene(2100, 1100, bits=11), "NITF", "IC=C8",
                      "ABPP=11",
                      "JPEG2000_DRIVER=JP2OpenJPEG", f"PROFILE=NPJE_{request.param}")


@pytest.fixture(scope="module")
def stream(tmp_path_factory):
    return codestream(tmp_path_factory.mktemp("stream"), PIXELS)


@pytest.fixture
def small(stream, tmp_path):
    return assemble(tmp_path / "in.ntf", image(stream, 300, 200, tres=tre("J2KLRA", "8030000100100004.000000")))


@pytest.mark.parametrize("ours, theirs", [
    ("--window 1024,0,1076,1024", "-d 1024,0,2100,1024"),
    ("--window 1030,1030,9,9 --snap", "-d 1024,1024,2048,1100"),
    ("--reduce 2", "-r 2"),
    ("--reduce 1 --grid shrink --layers 3", "-r 1 -l 3"),
    ("--window 1024,1024,1076,76 --layers 7 --profile epje", "-d 1024,1024,2100,1100 -l 7"),
])
def test_packets_of_gdal_files_decode_as_the_same_request(npje, ours, theirs):
    output = repack(npje, "out.ntf", *ours.split())
    assert ", 0 recoded" in repack.last.stdout and f"{output.stat().st_size} bytes" in repack.last.stdout
    pixels = openjpeg(output)
    assert np.array_equal(pixels, openjpeg(npje, *theirs.split()))
    assert fields(output)["size"] == pixels.shape[:0:-1]


def test_headers_of_a_reduction(npje):
    output = repack(npje, "out.ntf", "--reduce", "2", "--layers", "4")
    assert repack.last.stderr.count("--grid shrink") == 1
    old, new = fields(npje), fields(output)
    assert (new["IMAG"].strip(), new["CLEVEL"], old["CLEVEL"]) == ("/4", "03", "05")
    assert int(new["COMRAT"]) == round(800 * len(parts(output).image[0][1]) / 525 / 275)
    assert new["J2KLRA"] == "1" + old["J2KLRA"][1:] + "0300001004"
    assert "Resolution Parsing+Quality Layer Parsing" in new["HISTOA"]
    assert (new["ICHIP_SCALE_FACTOR"], new["ICHIP_FI_COL_22"], new["ICHIP_FI_COL"]) == ("4", "2096.5", "2100")
    assert same(repack(npje, "shrunk.ntf", "--reduce", "2", "--layers", "4", "--grid", "shrink"), openjpeg(output))


def test_there_and_back_between_encodings(npje):
    epje = repack(npje, "epje.ntf", "--profile", "epje")
    assert fields(epje)["J2KLRA"][0] == "3" and "Transcode to EPJE" in fields(epje)["HISTOA"]
    back = repack(epje, "back.ntf", "--profile", "npje")
    assert fields(back)["J2KLRA"][0] == "1" and fields(back)["COMRAT"][0] == fields(npje)["COMRAT"][0]
    assert np.array_equal(openjpeg(back, "-r", "2"), openjpeg(npje, "-r", "2"))
    repack(npje, "no.ntf", "--profile", "tpje", "--window", "5,5,100,100", status=1)
    assert "--snap" in repack.last.stderr


def test_a_window_off_the_tiles_is_exact_and_stays_lossless(small):
    chip = repack(small, "chip.ntf", "--window", "37,21,200,150")
    assert "2 tiles copied, 10 recoded" in repack.last.stdout
    assert np.array_equal(openjpeg(chip), PIXELS[:, 21:171, 37:237]) and fields(chip)["COMRAT"][0] == "N"
    again = repack(chip, "again.ntf", "--window", "30,50,99,77")
    assert np.array_equal(openjpeg(again), PIXELS[:, 71:148, 67:166])
    assert (fields(again)["ICHIP_FI_COL_11"], fields(again)["ICHIP_FI_ROW"]) == ("67.5", "200")


def test_rate_keeps_the_most_layers_that_fit(small):
    two = len(parts(repack(small, "two.ntf", "--layers", "2")).image[0][1]) * 8 / 300 / 200
    assert fields(repack(small, "out.ntf", "--rate", two * 1.02))["J2KLRA"].endswith("002")
    assert fields(repack(small, "out.ntf", "--rate", two * 0.95))["J2KLRA"].endswith("001")


def test_rset(small):
    repack(small, "set.ntf", "--rset")
    assert sorted(path.name for path in small.parent.glob("set.*")) == ["set.ntf.r1", "set.ntf.r2", "set.ntf.r3"]
    assert np.array_equal(openjpeg(small.parent / "set.ntf.r3"), openjpeg(small, "-r", "3"))


def test_bands_of_a_colour_transform(tmp_path):
    pixels = scene(100, 70, 3)
    source = assemble(tmp_path / "in.ntf", image(codestream(tmp_path, pixels), 100, 70, 3))
    assert np.array_equal(openjpeg(repack(source, "out.ntf", "--bands", "3,1")), pixels[[2, 0]])
    assert "4 recoded" in repack.last.stdout
    assert fields(repack(source, "out.ntf", "--bands", "2"))["IREP"] == "MONO"


def test_keep_empties_and_masks_the_other_tiles(small):
    area = small.parent / "area.geojson"
    area.write_text('{"type": "Polygon", "coordinates": [[[70, 70], [150, 70], [70, 120], [70, 70]]]}')
    kept = repack(small, "kept.ntf", "--keep", area, "--keep-units", "pixels")
    assert fields(kept)["IC"] == "M8" and "18 emptied" in repack.last.stdout

    def flags(path, count):
        return [flag == 0 for flag in struct.unpack_from(f">{count}I", parts(path).image[0][1], 10)]
    assert flags(kept, 20) == [tile in (6, 7) for tile in range(20)]
    # OpenJPEG stops at an empty tile, so it is asked only for the others.
    assert np.array_equal(openjpeg(kept, "-d", "64,64,192,128"), PIXELS[:, 64:128, 64:192])
    assert flags(repack(kept, "chip.ntf", "--window", "130,64,100,100", "--reduce", "1"), 4) == [True, False, False,
                                                                                                 False]

    thinned = repack(small, "thin.ntf", "--keep", area, "--keep-units", "pixels", "--outside-layers", "1")
    expected = openjpeg(small, "-l", "1")
    expected[:, 64:128, 64:192] = PIXELS[:, 64:128, 64:192]
    assert fields(thinned)["IC"] == "C8" and np.array_equal(openjpeg(thinned), expected)


@pytest.mark.parametrize("options", ["--window 64,64,100,100", "--reduce 1", "--layers 1", "--set FTITLE=New"])
def test_markings_text_des_and_unknown_tres_survive(stream, tmp_path, options):
    private = tre("ZZTOPA", "".join(map(chr, range(256))))
    source = assemble(tmp_path / "in.ntf", image(stream, 300, 200, tres=private), text(b"Caf\xe9\r\n"),
                      des(bytes(range(256))), tres=private)
    old, new = parts(source), parts(repack(source, "out.ntf", *options.split()))
    assert (new.text, new.des) == (old.text, old.des)
    assert new.header[119:286] == new.image[0][0][123:290] == MARKING.encode()
    assert private.encode("latin-1") in new.header and private.encode("latin-1") in new.image[0][0]


def test_graphics_insets_and_attachments_move_or_are_named(stream, tmp_path):
    inset = scene(40, 30)
    raw = {"ic": "NC", "block": (40, 30)}
    source = assemble(
        tmp_path / "in.ntf", image(stream, 300, 200, at=(10, 10)),
        image(inset.tobytes(), 40, 30, level=2, attached=1, at=(70, 80), name="INSIDE", **raw),
        image(inset.tobytes(), 40, 30, level=3, attached=1, at=(0, 0), name="OUTSIDE", **raw),
        image(inset.tobytes(), 40, 30, level=4, attached=1, at=(54, 44), name="ACROSS", **raw),
        graphic("ARROW", 5, 3, (100, 90), 20), graphic("FAR", 6, 0, (5, 5), 20), text(b"note", attached=3))
    chip = repack(source, "chip.ntf", "--window", "64,64,128,128")
    assert "image 3 (OUTSIDE) is left out" in repack.last.stderr and "graphic 2 (FAR) is left out" in repack.last.stderr
    places = [(one["IID1"], one["IALVL"], one["ILOC_ROW"], one["ILOC_COLUMN"])
              for one in (fields(chip, i) for i in range(3))]
    assert places == [("MAIN", "0", "0", "0"), ("INSIDE", "1", "6", "16"), ("ACROSS", "1", "0", "0")]
    found = parts(chip)
    assert found.image[2][1] == inset[:, 10:, 20:].tobytes()
    assert [one[0] for one in found.graphic] == [graphic("ARROW", 5, 1, (36, 26), 20)[1].encode()]
    assert found.text == [(text(b"", attached=1)[1].encode(), b"note")]
    assert fields(repack(source, "half.ntf", "--reduce", "1"), 1)["size"] == (20, 15)


def two_segments(folder, top_rows, compression, lower_options=()):
    halves = PIXELS[:, :top_rows], PIXELS[:, top_rows:]
    if compression == "NC":
        data = [half.tobytes() for half in halves]
    else:
        data = [codestream(folder, halves[0], "-TLM"), codestream(folder, halves[1], "-TLM", *lower_options)]
    corners = "D+{0:06.3f}+020.000+{0:06.3f}+020.299+{1:06.3f}+020.299+{1:06.3f}+020.000".format
    blocks = [(300, half.shape[1]) if compression == "NC" else (64, 64) for half in halves]
    return assemble(
        folder / "in.ntf",
        image(data[0], 300, top_rows, ic=compression, block=blocks[0], igeolo=corners(11, 11.001 - top_rows / 1000)),
        image(data[1], 300, 200 - top_rows, ic=compression, block=blocks[1], level=2, attached=1, at=(top_rows, 0),
              igeolo=corners(11 - top_rows / 1000, 10.801), tres=tre("ZZLOWA", "lower")))


@pytest.mark.parametrize("compression", ["C8", "NC"])
def test_an_image_in_two_segments_is_chipped_as_one(tmp_path, compression):
    read = openjpeg if compression == "C8" else gdal_pixels
    source = two_segments(tmp_path, 128, compression)
    chip = repack(source, "chip.ntf", "--window", "64,60,100,135")
    assert len(parts(chip).image) == 1 and np.array_equal(read(chip), PIXELS[:, 60:195, 64:164])
    found = fields(chip)
    assert found["IGEOLO"] == "+10.940+020.064+10.940+020.163+10.806+020.163+10.806+020.064"
    assert (found["ICHIP_FI_ROW_22"], found["ICHIP_FI_ROW"], found["ZZLOWA"]) == ("194.5", "200", "lower")

    low = repack(source, "low.ntf", "--lonlat", "20.0095,10.8405,20.0195,10.8505")
    assert np.array_equal(read(low), PIXELS[:, 150:160, 10:20])
    assert (fields(low)["ICHIP_FI_ROW_11"], fields(low)["IALVL"], fields(low)["ILOC_ROW"]) == ("150.5", "0", "0")
    half = fields(repack(source, "half.ntf", "--reduce", "1"), 1)
    assert (half["size"], half["ILOC_ROW"], half["ICHIP_FI_ROW_11"]) == ((150, 36), "64", "128.5")


def test_segments_that_cannot_be_joined_stay_apart(tmp_path):
    chip = repack(two_segments(tmp_path, 100, "C8", ["-n", "3"]), "chip.ntf", "--window", "0,64,64,100")
    assert "the chip has 2 segments" in repack.last.stderr and fields(chip, 1)["ILOC_ROW"] == "36"
    assert np.array_equal(np.hstack([openjpeg(chip, index=i) for i in range(2)]), PIXELS[:, 64:164, :64])


def test_bare_codestreams_and_jp2(tmp_path):
    pixels = scene(150, 100, 3)
    for name in "in.j2k", "in.jp2":
        codestream(tmp_path, pixels, "-mct", "0", name=name)
        chip = repack(tmp_path / name, "out" + name[2:], "--window", "64,0,86,64")
        assert chip.read_bytes()[:4] == (tmp_path / name).read_bytes()[:4] and same(chip, pixels[:, :64, 64:])
        assert same(repack(tmp_path / name, "one" + name[2:], "--bands", "2"), pixels[1:2])
    assert band(repack(tmp_path / "in.jp2", "swapped.jp2", "--bands", "3,2,1"))["colorInterpretation"] == "Blue"


@pytest.mark.parametrize("name, size", [("file2", (480, 640, 3)), ("file5", (768, 512, 3)), ("file9", (768, 512))])
def test_jp2_boxes_in_a_nitf_keep_their_colours(data, tmp_path, name, size):
    """sYCC with its channels reordered, an ICC profile and a palette."""
    source = assemble(tmp_path / "in.ntf", image((data / f"iso-15444-4/{name}.jp2").read_bytes(), *size))
    wanted = openjpeg(source)[:, ::4, ::4] if name == "file9" else openjpeg(source, "-r", "2")  # Indexes are picked.
    assert np.array_equal(openjpeg(repack(source, "out.ntf", "--reduce", "2", "--grid", "shrink")), wanted)


def test_a_palette_outlives_its_jp2_boxes(data, tmp_path):
    run("nitf-decode", data / "iso-15444-4/file9.jp2", tmp_path / "plain.ntf", "--window", "0,0,8,8")
    assert band(tmp_path / "plain.ntf")["colorTable"] == band(data / "iso-15444-4/file9.jp2")["colorTable"]


@pytest.mark.parametrize("name",
                         ["i_3004g.ntf", "i_3034c.ntf", "i_3301h.ntf", "i_3025b.ntf", "i_3041a.ntf", "ns3301j.nsf"])
def test_uncompressed_and_older_images(data, tmp_path, name):
    source = data / "nitf/jitc-2.1" / name
    chip = repack(source, tmp_path / "chip.ntf", "--window", "3,5,30,11")
    run("nitf-decode", source, tmp_path / "whole.tif")
    assert same(chip, gdal_pixels(tmp_path / "whole.tif")[:, 5:16, 3:33]) and fields(chip)["IC"] in ("NC", "NM")
    assert band(chip).get("colorTable") == band(source).get("colorTable")
    repack(source, tmp_path / "no.ntf", "--layers", "1", status=1)
    assert "nitf-encode" in repack.last.stderr


def test_a_pad_mask_keeps_absent_blocks_transparent(tmp_path):
    source = assemble(tmp_path / "in.ntf", image(masked([bytes([7] * 16), None], pad=9), 8, 4, ic="NM", block=(4, 4)))
    chip = repack(source, "chip.ntf", "--window", "3,0,2,1")
    assert same(chip, [[[7, 9]]]) and band(chip)["noDataValue"] == 9


def test_the_readable_part_of_a_cut_file_becomes_a_valid_one(small):
    cut = small.parent / "cut.ntf"
    cut.write_bytes(small.read_bytes()[:small.stat().st_size * 2 // 3])
    assert repack(cut, "copy.ntf", status=3).read_bytes() == cut.read_bytes() and "--repair" in repack.last.stderr
    saved = repack(cut, "saved.ntf", "--repair", status=3)
    assert np.array_equal(openjpeg(saved, "-d", "0,0,300,64"), PIXELS[:, :64])
    assert fields(saved)["COMRAT"][0] != "N"
    repack(saved, "again.ntf", "--repair")


@pytest.mark.parametrize("options, status, words", [
    ("--window 290,0,20,20", 1, "outside the image"), ("--reduce 40", 1, "40"), ("--bands 2", 1, "band"),
    ("--image 2", 1, "no image 2"), ("--lonlat 1,2,3,4", 1, "needs a location"), ("--set NROWS=5", 1, "derived"),
    ("--window 1,1,1,1 --reduce 2", 1, "pixel"), ("--lonlat 1,4,3,2", 2, "SOUTH"), ("--rset --reduce 1", 2, "--rset"),
])
def test_refusals_leave_no_output(small, options, status, words):
    repack(small, "out.ntf", *options.split(), status=status)
    assert words in repack.last.stderr and [path.name for path in small.parent.iterdir()] == ["in.ntf"]


@pytest.mark.parametrize("folder", ["jitc-j2k", "jitc-2.1", "jitc-2.0", "field"])
def test_no_option_gives_the_same_bytes(data, tmp_path, folder):
    for name in (name for name in data_files(f"nitf/{folder}/*") if not name.endswith(".png")):
        result = run("nitf-repack", data / name, tmp_path / "copy", "--overwrite", status=None)
        assert result.returncode in (0, 3) and (tmp_path / "copy").read_bytes() == (data / name).read_bytes(), name
