"""nitf-encode's inputs and the NITF around the codestream, checked with GDAL and OpenJPEG."""
import json
import os
import struct
import subprocess
import zlib

import numpy as np
import pytest
from osgeo import gdal, gdal_array, osr

from harness import BUILD, run
from image_files import decoded, gdal_pixels, masked, nitf, noise

UTM = (500000, 30, 0, 4100000, 0, -30)
GREY = noise((1, 70, 90), 8)
RGB = noise((3, 70, 90), 8)


def save(path, pixels, *options, driver="GTiff", system=None, transform=UTM, prepare=None):
    memory = gdal.GetDriverByName("MEM").CreateCopy("", gdal_array.OpenArray(pixels))
    if system:
        reference = osr.SpatialReference()
        reference.SetFromUserInput(system)
        memory.SetSpatialRef(reference)
        memory.SetGeoTransform(transform)
    if prepare:
        prepare(memory)
    gdal.GetDriverByName(driver).CreateCopy(str(path), memory, options=list(options))
    return path


def fields(path, domain=""):
    return {name.removeprefix("NITF_"): value for name, value in gdal.Open(str(path)).GetMetadata(domain).items()}


@pytest.fixture
def encode(tmp_path):
    """Encodes a path, an array or a file's bytes. Gives the output, and leaves the messages in `encode.said`."""
    def call(source, *options, name="out.ntf", **keywords):
        if isinstance(source, np.ndarray):
            source = save(tmp_path / "in.tif", source)
        elif isinstance(source, bytes):
            (tmp_path / "in").write_bytes(source)
            source = tmp_path / "in"
        call.said = run("nitf-encode", source, tmp_path / name, "--overwrite", *options, **keywords).stderr
        return tmp_path / name
    return call


def refused(encode, source, *options, status=1, **keywords):
    assert not encode(source, *options, name="refused.ntf", status=status, **keywords).exists()
    return encode.said


@pytest.mark.parametrize("profile, origin", [("npje", "0"), ("epje", "2"), ("tpje", "024"), ("lpje", "6"),
                                             ("spje", "02468"), ("profile1", "02468")])
@pytest.mark.parametrize("shape, bits, irep", [((1, 1030, 1100), 11, "MONO"), ((3, 131, 77), 8, "RGB"),
                                               ((4, 1, 33), 16, "MULTI")])
def test_every_profile_is_exact_in_gdal(encode, profile, origin, shape, bits, irep):
    pixels = noise(shape, bits)
    path = encode(pixels, "--profile", profile, "--bits", bits)
    assert np.array_equal(gdal_pixels(path), pixels)
    found, tres = fields(path), fields(path, "TRE")
    assert [found[name] for name in ("CLEVEL", "IC", "ABPP", "IREP", "PVTYPE", "IMODE")] == [
        "03", "C8", f"{bits:02}", irep, "INT", "B"]
    assert tres["J2KLRA"][0] in origin
    assert ("HISTOA" in tres, "ICHIPB" in tres) == (profile == "tpje",) * 2


@pytest.mark.parametrize("options, comrat, layers", [
    ([], "N08", 20), (["--visually-lossless"], "V035", 19),
    (["--rate", "1"], "0100|0099", 10), (["--rates", "0.5,2"], "0200|0199", 2)])
def test_comrat_and_j2klra_follow_the_quality(encode, options, comrat, layers):
    path = encode(noise((1, 500, 500), 8), *options)
    assert run("nitf-info", path, "--field", "images/1/subheader/COMRAT").stdout.startswith(tuple(comrat.split("|")))
    assert fields(path, "TRE")["J2KLRA"][:11] == f"00500001{layers:03}"


@pytest.mark.parametrize("name", ["out.j2k", "out.jp2"])
@pytest.mark.parametrize("options", [
    [], ["--rates", "none"],
    ["--tile", "128", "--levels", "3", "--block", "16x32", "--precincts", "64,32", "--progression", "PCRL"],
    ["--block-style", "bypass,causal,segmark", "--sop", "--eph", "--ppt", "--no-plt", "--comment", "café"],
    ["--roi", "5,5,20,20", "--plm", "--no-tlm", "--tile-parts", "layer", "--rates", "1,2", "--lossless"],
    ["--tile", "128", "--override", "tile=1:levels=2", "--override", "band=2:block=32", "--colour-transform", "off"],
    ["--poc", "0,0,99,2,3,RLCP", "--poc", "2,0,99,33,3,CPRL", "--offset", "7,3", "--guard-bits", "4"]])
def test_coding_options_are_exact_in_openjpeg(encode, tmp_path, name, options):
    pixels = noise((3, 150, 170), 8)
    path = encode(pixels, "--profile", "profile1", *options, name=name)
    run("opj_decompress", "-i", path, "-o", tmp_path / "back.ppm")
    assert (tmp_path / "back.ppm").read_bytes().endswith(pixels.transpose(1, 2, 0).tobytes())


@pytest.mark.parametrize("bits, options", [
    (8, "COMPRESS=LZW PREDICTOR=2 BLOCKYSIZE=7"),
    (16, "COMPRESS=DEFLATE ENDIANNESS=BIG INTERLEAVE=BAND BLOCKYSIZE=900"),
    (16, "BIGTIFF=YES TILED=YES BLOCKXSIZE=48 BLOCKYSIZE=80 COMPRESS=ZSTD"),
    (8, "TILED=YES INTERLEAVE=BAND COMPRESS=PACKBITS"),
    (8, "COMPRESS=JPEG PHOTOMETRIC=YCBCR TILED=YES"), (8, "COMPRESS=JPEG"), (8, "COMPRESS=WEBP"), (8, "COMPRESS=LERC"),
    (11, "NBITS=11"), (12, "NBITS=12 ENDIANNESS=BIG TILED=YES"), (3, "NBITS=3 INTERLEAVE=BAND")])
def test_tiff_layouts(encode, tmp_path, bits, options):
    source = save(tmp_path / "a.tif", noise((3, 1100, 101), bits), *options.split())
    path = encode(source)
    assert np.array_equal(gdal_pixels(path), gdal_pixels(source))
    assert int(fields(path)["ABPP"]) == bits


def test_tiff_of_one_long_strip_for_each_band(encode, tmp_path):
    pixels = (np.arange(2 * 2100 * 2100, dtype=np.uint32) // 997).astype(np.uint16).reshape(2, 2100, 2100)
    source = save(tmp_path / "a.tif", pixels, "COMPRESS=DEFLATE", "ZLEVEL=1", "INTERLEAVE=BAND", "BLOCKYSIZE=2100")
    assert np.array_equal(decoded(encode(source), tmp_path), pixels)


def test_tiff_oddities(encode, tmp_path):
    bilevel = noise((1, 40, 45), 1)
    path = encode(save(tmp_path / "a.tif", bilevel, "NBITS=1", "COMPRESS=CCITTFAX4"))
    assert np.array_equal(decoded(path, tmp_path), bilevel) and fields(path)["PVTYPE"] == "B"
    assert np.array_equal(gdal_pixels(encode(save(tmp_path / "a.tif", GREY, "PHOTOMETRIC=MINISWHITE"))), 255 - GREY)
    signed = noise((1, 9, 9), 12).astype(np.int16) - 2048
    assert np.array_equal(gdal_pixels(encode(signed)), signed)
    deep = noise((1, 9, 9), 16).astype(np.uint32) * 255
    path = encode(save(tmp_path / "a.tif", deep, "NBITS=24"), "--profile", "profile1")
    assert np.array_equal(decoded(path, tmp_path), deep)
    sparse = np.full((1, 300, 300), 7, np.uint8)
    sparse[0, -1, -1] = 9
    source = save(tmp_path / "a.tif", sparse, "SPARSE_OK=YES", "TILED=YES",
                  prepare=lambda d: d.GetRasterBand(1).SetNoDataValue(7))
    assert np.array_equal(gdal_pixels(encode(source)), sparse) and "--nodata" in encode.said


def test_subsampled_ycbcr_tiff(encode, tmp_path):
    """GDAL cannot write this kind, so the file is put together here: 6 x 6 pixels in strips of 4 and 2 rows."""
    tags = {256: 6, 257: 6, 258: 8, 259: 1, 262: 6, 273: (8, 44), 277: 3, 278: 4, 279: (36, 18), 530: (2, 2)}
    entries = b"".join(struct.pack("<HHIHH", tag, 3, *((2, *value) if isinstance(value, tuple) else (1, value, 0)))
                       for tag, value in tags.items())
    path = encode(b"II*\0" + struct.pack("<I", 62) + noise(54, 8).tobytes() + b"\x0a\0" + entries + bytes(4))
    assert np.array_equal(gdal_pixels(path), gdal_pixels(tmp_path / "in")[:3]) and fields(path)["IREP"] == "RGB"


def test_tiff_pages_are_not_overviews(encode, tmp_path):
    source = save(tmp_path / "a.tif", GREY)
    gdal.Open(str(source), gdal.GA_Update).BuildOverviews("NEAREST", [2])
    save(source, RGB, "APPEND_SUBDATASET=YES")
    assert np.array_equal(gdal_pixels(encode(source)), GREY) and "2 images" in encode.said
    assert np.array_equal(gdal_pixels(encode(source, "--image", "2")), RGB)


@pytest.mark.parametrize("driver", ["GTiff", "PNG"])
def test_palettes(encode, tmp_path, driver):
    colours, table = noise((256, 3), 8, seed=2), gdal.ColorTable()
    for index, colour in enumerate(colours.tolist()):
        table.SetColorEntry(index, tuple(colour))
    source = save(tmp_path / "a", GREY, driver=driver, prepare=lambda d: d.GetRasterBand(1).SetColorTable(table))
    result = gdal.Open(str(encode(source)))
    assert np.array_equal(result.ReadAsArray(), GREY[0]) and result.GetMetadataItem("NITF_IREP") == "RGB/LUT"
    assert result.GetRasterBand(1).GetColorTable().GetColorEntry(200)[:3] == tuple(colours[200])
    assert np.array_equal(gdal_pixels(encode(source, name="out.jp2")), colours[GREY[0]].transpose(2, 0, 1))
    assert fields(encode(source, "--rate", "2"))["IREP"] == "RGB"


@pytest.mark.parametrize("bands, bits", [(1, 16), (2, 8), (3, 16), (4, 8), (1, 2)])
def test_png(encode, tmp_path, bands, bits):
    pixels = noise((bands, 33, 47), bits)
    source = save(tmp_path / "a", pixels, *([f"NBITS={bits}"] if bits < 8 else []), driver="PNG")
    assert np.array_equal(gdal_pixels(encode(source)), pixels)


def png(pixels, interlaced=False, significant=None):
    def chunk(kind, body):
        return struct.pack(">I", len(body)) + kind + body + struct.pack(">I", zlib.crc32(kind + body))

    passes = [(0, 0, 8, 8), (4, 0, 8, 8), (0, 4, 4, 8), (2, 0, 4, 4), (0, 2, 2, 4), (1, 0, 2, 2), (0, 1, 1, 2)]
    rows = [row for x, y, dx, dy in (passes if interlaced else [(0, 0, 1, 1)]) for row in pixels[y::dy, x::dx]]
    return (b"\x89PNG\r\n\x1a\n" + chunk(b"IHDR", struct.pack(">IIBBBBB", *pixels.shape[::-1], 16, 0, 0, 0, interlaced))
            + (chunk(b"sBIT", bytes([significant])) if significant else b"")
            + chunk(b"IDAT", zlib.compress(b"".join(b"\0" + row.astype(">u2").tobytes() for row in rows)))
            + chunk(b"IEND", b""))


def test_png_interlacing_and_significant_bits(encode):
    pixels = noise((60, 70), 11)
    assert np.array_equal(gdal_pixels(encode(png(pixels, interlaced=True)))[0], pixels)
    for scaled in (pixels << 5, pixels << 5 | pixels >> 6, np.rint(pixels * (65535 / 2047))):
        assert np.array_equal(gdal_pixels(encode(png(scaled, significant=11)))[0], pixels)
    assert "--bits 16" in refused(encode, png(pixels, significant=11))
    assert np.array_equal(gdal_pixels(encode(png(pixels, significant=11), "--bits", "16"))[0], pixels)


@pytest.mark.parametrize("content, pixels, bits", [
    (b"P5 # size\n2 1\n#\n2047\n\x07\xff\x00\x0a", [[[2047, 10]]], 11),
    (b"P5\r\n2 1\r\n255\r\n\x0a\x0d", [[[10, 13]]], 8),
    (b"P6 1 1 255 \x01\x02\x03", [[[1]], [[2]], [[3]]], 8), (b"P2\n2 2 1000\n1 1000\n 3\t4", [[[1, 1000], [3, 4]]], 10),
    (b"P4 3 2 \xa0\x40", [[[0, 1, 0], [1, 0, 1]]], 1), (b"P1 3 1\n1 01", [[[0, 1, 0]]], 1),
    (b"P7\nWIDTH 1\nHEIGHT 1\nDEPTH 2\nMAXVAL 15\nTUPLTYPE GRAYSCALE_ALPHA\nENDHDR\n\x01\x02", [[[1]], [[2]]], 4),
    (b"PG ML -12 2 1\n\xff\xfe\x00\x03", [[[-2, 3]]], 12), (b"PG LM + 9 1 1\r\n\x01\x01", [[[257]]], 9)])
def test_pnm_and_pgx(encode, tmp_path, content, pixels, bits):
    path = encode(content)
    assert decoded(path, tmp_path).tolist() == pixels and int(fields(path)["ABPP"]) == bits


@pytest.mark.parametrize("interleave, axes", [("bsq", (0, 1, 2)), ("bil", (1, 0, 2)), ("bip", (1, 2, 0))])
@pytest.mark.parametrize("kind, stored", [("u16", "<u2"), ("u16be", ">u2")])
def test_raw_from_a_file_or_a_pipe(encode, tmp_path, interleave, axes, kind, stored):
    pixels = noise((2, 1030, 21), 16)
    pixels[0, 0, :2] = 0x8B1F, 8  # gzip's signature
    content = pixels.transpose(axes).astype(stored).tobytes()
    options = ["--raw", f"21x1030x2:{kind}", "--interleave", interleave]
    assert np.array_equal(gdal_pixels(encode(content, *options)), pixels)
    subprocess.run([BUILD / "bin/nitf-encode", "-", tmp_path / "piped.ntf", *options], input=content, check=True)
    assert np.array_equal(gdal_pixels(tmp_path / "piped.ntf"), pixels)


def test_nothing_is_clipped_or_cut(encode, tmp_path):
    assert "2048" in refused(encode, np.full((1, 5, 5), 2048, np.uint16), "--bits", "11")
    assert "FTITLE" in refused(encode, GREY, "--set", "FTITLE=" + "x" * 81)
    assert "OSTAID" in refused(encode, GREY, "--set", "OSTAID=é")
    assert "derived" in refused(encode, GREY, "--set", "NROWS=5")
    for size, word in [(99, "short"), (101, "long")]:
        assert word in refused(encode, bytes(size), "--raw", "10x10x1:u8")
        assert word in refused(encode, "-", "--raw", "10x10x1:u8", input="x" * size)
    for driver in ("GTiff", "PNG", "PNM"):
        refused(encode, save(tmp_path / "a.pgm", GREY, driver=driver).read_bytes()[:-900])
    assert "--raw" in refused(encode, b"no image")
    assert "BPJ2K" in refused(encode, GREY, "--tile", "512")
    for options in (["--raw", "5x5"], ["--rate", "0"], ["--rates", "2,1"], ["--rate", "1", "--lossless"],
                    ["--wrap", "--rate", "1"], ["--override", "band=1:sop"], ["--set", "FTITLE"]):
        refused(encode, GREY, *options, status=2)


@pytest.mark.parametrize("system, transform, icords, tolerance", [
    ("EPSG:32611", UTM, "N", 1), ("EPSG:32733", (400000, 20, 5, 7000000, 5, -20), "S", 1),
    ("EPSG:4326", (-70.5, 0.01, 0, -33.25, 0, -0.01), "G", 2e-4), ("EPSG:26911", UTM, "N", 1),
    ("+proj=tmerc +lon_0=-117 +k=0.9996 +x_0=500000 +ellps=WGS84", UTM, "N", 1)])
@pytest.mark.parametrize("raster_type", ["Area", "Point"])
def test_location(encode, tmp_path, system, transform, icords, tolerance, raster_type):
    source = save(tmp_path / "a.tif", GREY, system=system, transform=transform,
                  prepare=lambda d: d.SetMetadataItem("AREA_OR_POINT", raster_type))
    assert fields(encode(source))["ICORDS"] == icords
    for name in ("out.ntf", "out.jp2"):
        assert gdal.Open(str(encode(source, name=name))).GetGeoTransform() == pytest.approx(transform, abs=tolerance)
    wrapped = encode(tmp_path / "out.jp2", "--wrap", name="wrapped.ntf")
    assert fields(wrapped)["IGEOLO"] == fields(tmp_path / "out.ntf")["IGEOLO"]


@pytest.mark.parametrize("system, name", [
    ("EPSG:3857", "Pseudo-Mercator"), ("EPSG:26711", "NAD27"), ("EPSG:4230", "ED50")])
def test_other_systems_are_named_and_placed_by_corners(encode, tmp_path, system, name):
    path = encode(save(tmp_path / "a.tif", GREY, system=system, transform=(10, 0.1, 0, 50, 0, -0.1)))
    assert name in encode.said and "IGEOLO" in fields(path)


def test_tie_points_give_the_corners(encode, tmp_path):
    points = [gdal.GCP(*place) for place in [(179.5, 11, 0, 0.5, 0.5), (-179.5, 11.5, 0, 89.5, 0.5),
                                             (-179, 10, 0, 89.5, 69.5), (179, 10, 0, 0.5, 69.5)]]
    path = encode(save(tmp_path / "a.tif", GREY, prepare=lambda d: d.SetGCPs(points, osr.SRS_WKT_WGS84_LAT_LONG)))
    assert fields(path)["IGEOLO"] == "110000N1793000E113000N1793000W100000N1790000W100000N1790000E"


def test_rpcs_become_rpc00b(encode, tmp_path):
    def terms(*first):
        return " ".join(map(str, [*first] + [0] * (20 - len(first))))

    rpc = dict(LINE_OFF="35", SAMP_OFF="45", LAT_OFF="40.5", LONG_OFF="-3.25", HEIGHT_OFF="600", LINE_SCALE="35",
               SAMP_SCALE="45", LAT_SCALE="0.02", LONG_SCALE="0.03", HEIGHT_SCALE="500",
               LINE_NUM_COEFF=terms(0, 0.1, -1),
               LINE_DEN_COEFF=terms(1), SAMP_NUM_COEFF=terms(0, 1, 0.1, 0.01), SAMP_DEN_COEFF=terms(1, 0.001))
    path = encode(save(tmp_path / "a.tif", GREY, prepare=lambda d: d.SetMetadata(rpc, "RPC")))
    found = fields(path, "RPC")
    for name, value in rpc.items():
        assert list(map(float, found[name].split())) == pytest.approx(list(map(float, value.split())), abs=1e-7)
    assert fields(path)["IGEOLO"].startswith("4031")


def test_a_split_image_keeps_its_place(encode, tmp_path):
    pixels = noise((1, 2100, 40), 8)
    path = encode(save(tmp_path / "a.tif", pixels, system="EPSG:32611"), "--segment-rows", "1024")
    parts = [gdal.Open(f"NITF_IM:{index}:{path}") for index in range(3)]
    assert np.array_equal(np.vstack([part.ReadAsArray() for part in parts]), pixels[0])
    assert [part.GetMetadataItem("NITF_CCS_ROW") for part in parts] == ["0", "1024", "2048"]
    assert [part.GetGeoTransform()[3] for part in parts] == pytest.approx([4100000, 4069280, 4038560], abs=1)


def test_the_most_segments_that_a_file_holds_decode_as_one_image(encode, tmp_path):
    pixels = noise((1, 3996, 16), 8)
    source = save(tmp_path / "a.tif", pixels, system="EPSG:32611")
    path = encode(source, "--segment-rows", "4", "--profile", "profile1", "--tile", "16x4", "--levels", "1")
    assert run("nitf-info", path, "--field", "header/NUMI").stdout.strip() == "999"
    run("nitf-decode", path, tmp_path / "whole.tif")
    whole = gdal.Open(str(tmp_path / "whole.tif"))
    assert np.array_equal(whole.ReadAsArray(), pixels[0])
    assert whole.GetGeoTransform() == pytest.approx(gdal.Open(str(source)).GetGeoTransform())


def test_attachments_and_fields(encode, tmp_path):
    (tmp_path / "note.txt").write_text("\ufeffone\ntwo\n", encoding="utf-8")
    (tmp_path / "data").write_text("payload")
    path = encode(GREY, "--text", tmp_path / "note.txt", "--tre", f"MYTRE={tmp_path / 'data'}", "--file-tre",
                  f"MINE={tmp_path / 'data'}", "--des", f"MY_DES={tmp_path / 'data'}", "--des-subheader",
                  f"MY_DES={tmp_path / 'data'}", "--set", "ftitle=Harbour", "--set", "ICOM1=calm", name="out.nsf",
                  env={"SOURCE_DATE_EPOCH": "86400"})
    found = fields(path) | fields(path, "TRE")
    assert [found[name] for name in ("FHDR", "FTITLE", "FDT", "MYTRE", "MINE")] == [
        "NSIF01.00", "Harbour", "19700102000000", "payload", "payload"]
    assert found["IMAGE_COMMENTS"].strip() == "calm" and fields(path, "TEXT")["DATA_0"] == "one\r\ntwo\r\n"
    assert path.read_bytes().endswith(b"0007payloadpayload")
    assert "marked unclassified" in encode.said


def test_markings_survive_other_formats(encode, tmp_path):
    (tmp_path / "marked.ntf").write_bytes(nitf(GREY.tobytes(), 90, 70, marking="SUS", release="USA <&> GBR"))
    run("nitf-decode", tmp_path / "marked.ntf", tmp_path / "ours.tif")
    gdal.Translate(str(tmp_path / "gdal.tif"), str(tmp_path / "marked.ntf"))
    for name in ("marked.ntf", "ours.tif", "gdal.tif"):
        found = fields(encode(tmp_path / name))
        assert (found["FSCLAS"], found["ISCLAS"], found["ISREL"]) == ("S", "S", "USA <&> GBR")
        assert "unclassified" not in encode.said
    for name in ("marked.png", "marked.pgm"):
        run("nitf-decode", tmp_path / "marked.ntf", tmp_path / name)
        assert fields(encode(tmp_path / name))["ISREL"] == "USA <&> GBR"
    bare = encode(tmp_path / "marked.ntf", name="out.j2k")
    assert b"SECRET" in bare.read_bytes() and "SECRET" in encode.said
    assert fields(encode(bare))["ISCLAS"] == fields(encode(bare, "--wrap"))["ISCLAS"] == "S"


def test_masks_are_inherited(encode, tmp_path):
    block = noise((1024, 1024), 8).tobytes()
    for pad in (None, 9):
        (tmp_path / "a.ntf").write_bytes(nitf(masked([None, block], pad), 2048, 1024, ic="NM", block=(1024, 1024)))
        path = encode(tmp_path / "a.ntf")
        run("nitf-info", path, "--extract", "image:1", "-o", tmp_path / "data", "--overwrite")
        assert b"\xff\xff\xff\xff\0\0\0\0" in (tmp_path / "data").read_bytes()[:19]
        assert np.array_equal(decoded(path, tmp_path), decoded(tmp_path / "a.ntf", tmp_path))


def test_samples_wider_than_abpp_are_kept(encode):
    pixels = noise((1, 9, 9), 13)
    path = encode(nitf(pixels.astype(">u2").tobytes(), 9, 9, nbpp=16, abpp=11))
    assert np.array_equal(gdal_pixels(path), pixels) and fields(path)["ABPP"] == "13"


@pytest.mark.parametrize("pattern", ["jitc-2.1/ns3361c*", "jitc-2.1/i_3034c*", "jitc-2.1/ns3201a*", "jitc-2.1/i_3128b*",
                                     "jitc-2.1/i_3113g*", "jitc-2.0/U_1123A*", "jitc-j2k/p0_04*"])
def test_a_nitf_keeps_its_segments_and_tres(encode, data, tmp_path, pattern):
    source = sorted((data / "nitf").glob(pattern))[0]
    path = encode(source)
    before, after = (json.loads(run("nitf-info", file, "--json").stdout) for file in (source, path))
    assert before["tres"] == after["tres"] and len(before["texts"]) == len(after["texts"])
    for number, (old, new) in enumerate(zip(before["images"], after["images"]), 1):
        assert new["subheader"]["IC"] == "C8"
        assert {tre["tag"] for tre in old["tres"]} < {tre["tag"] for tre in new["tres"]} | {""}
        assert all(old["subheader"].get(name) == new["subheader"].get(name)
                   for name in ("ILOC", "IDLVL", "IGEOLO", "ISCLAS"))
        assert np.array_equal(decoded(path, tmp_path, "--image", number), decoded(source, tmp_path, "--image", number))


@pytest.mark.parametrize("number, irep, boxed", [(1, "RGB", False), (3, "YCbCr601", False), (5, "RGB", True),
                                                 (9, "RGB/LUT", False)])
def test_wrapping_a_jp2(encode, data, tmp_path, number, irep, boxed):
    source = next(data.glob(f"iso-15444-4/**/file{number}.jp2"))
    path = encode(source, "--wrap")
    run("nitf-info", path, "--extract", "image:1", "-o", tmp_path / "data")
    stored = (tmp_path / "data").read_bytes()
    assert stored in source.read_bytes() and stored.startswith(b"\xff\x4f") != boxed
    assert run("nitf-info", path, "--field", "images/1/subheader/IREP").stdout.strip() == irep
    if irep == "RGB/LUT":
        ours, theirs = (gdal.Open(str(file)) for file in (path, source))
        assert all(ours.GetRasterBand(1).GetColorTable().GetColorEntry(index)
                   == theirs.GetRasterBand(1).GetColorTable().GetColorEntry(index) for index in range(256))


def test_stanag_7023_tables(encode, tmp_path):
    encode(GREY, "--profile", "spje", "--tile", "none", "--stanag7023", name="out.j2k")
    assert all(os.path.getsize(tmp_path / f"out.j2k.{table}") for table in ("sensor", "description", "index"))
