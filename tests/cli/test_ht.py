"""High-throughput JPEG 2000 through the tools, against OpenJPH and OpenJPEG."""
import json

import numpy as np
import pytest

from container_files import extracted, info
from harness import data_files, run
from image_files import decoded, gdal_pixels, gdal_write, noise
from repack_files import codestream, scene

HT_STREAMS = data_files("htj2k/*.j2k")


def netpbm(folder, pixels):
    return gdal_write(folder / ("in.pgm" if len(pixels) == 1 else "in.ppm"), pixels, "PNM")


def peer_pixels(program, path, bands):
    out = path.with_name(f"{program}.{'pgm' if bands == 1 else 'ppm'}")
    run(program, "-i", path, "-o", out)
    return gdal_pixels(out)


def components(path, folder, *options):
    """Each component as it is coded."""
    folder.mkdir()
    run("nitf-decode", path, folder / "out.pgx", *options)
    return {file.name: file.read_bytes() for file in folder.iterdir()}


def image_of(path):
    return info(path)["images"][0]


def tags(image):
    return {tre["tag"]: tre["fields"] for tre in image["tres"]}


def rules(path, *options, status=0):
    report = json.loads(run("nitf-validate", "--json", *options, path, status=status).stdout)
    return {finding["rule"] for finding in report["findings"] if finding["severity"] != "note"}


def psnr(a, b):
    return 10 * np.log10(255 ** 2 / np.mean((a.astype(float) - b) ** 2))


@pytest.mark.parametrize("pixels, options", [
    (scene(1100, 300, bits=16), []),
    (scene(301, 203, 3), []),
    (noise((1, 130, 67), 16), ["--block", "32x128"]),
    (noise((1, 1, 1), 8), ["--levels", "0"]),
    (np.zeros((1, 70, 70), np.uint8), []),
    (scene(300, 200), ["--profile", "epje", "--tile", "128"]),
], ids=["two tiles", "colour", "noise", "one pixel", "black", "tile-parts"])
def test_peers_decode_our_lossless_output_exactly(tmp_path, pixels, options):
    run("nitf-encode", netpbm(tmp_path, pixels), tmp_path / "ours.j2c", "--ht", *options)
    for program in "ojph_expand", "opj_decompress":
        assert np.array_equal(peer_pixels(program, tmp_path / "ours.j2c", len(pixels)), pixels), program
    assert np.array_equal(decoded(tmp_path / "ours.j2c", tmp_path), pixels)


@pytest.mark.parametrize("rate", [0.2, 1.5])
def test_a_rate_is_met_and_peers_decode_it_alike(tmp_path, rate):
    pixels = scene(640, 480)
    run("nitf-encode", netpbm(tmp_path, pixels), tmp_path / "ours.j2c", "--ht", "--rate", rate)
    assert 0.98 * rate < 8 * (tmp_path / "ours.j2c").stat().st_size / pixels.size <= rate
    ours = decoded(tmp_path / "ours.j2c", tmp_path)
    assert psnr(ours, pixels) > 35
    for program in "ojph_expand", "opj_decompress":
        assert np.abs(peer_pixels(program, tmp_path / "ours.j2c", 1).astype(int) - ours).max() <= 1, program


@pytest.mark.parametrize("step", [0.025, 0.2], ids=["high rate", "low rate"])
def test_a_rate_is_met_with_less_error_than_openjph_has_at_that_size(tmp_path, step):
    pixels = np.clip(scene(1024, 1024).astype(int) + noise((1, 1024, 1024), 5), 0, 255).astype(np.uint8)
    source, ours, theirs = netpbm(tmp_path, pixels), tmp_path / "ours.j2c", tmp_path / "theirs.j2c"
    run("ojph_compress", "-i", source, "-o", theirs, "-qstep", step)
    run("nitf-encode", source, ours, "--ht", "--rate", 8 * theirs.stat().st_size / pixels.size)
    assert 0.98 <= ours.stat().st_size / theirs.stat().st_size <= 1.005
    assert psnr(peer_pixels("ojph_expand", ours, 1), pixels) >= psnr(peer_pixels("ojph_expand", theirs, 1), pixels)


@pytest.mark.parametrize("isa", ["scalar", "avx2", "avx512"])
@pytest.mark.parametrize("pixels, options", [
    (scene(333, 257, 3), []),
    (noise((1, 200, 150), 16), ["-block_size", "{128,16}", "-tile_size", "{96,96}", "-prog_order", "CPRL"]),
], ids=["colour", "noise"])
def test_we_decode_what_openjph_writes(tmp_path, pixels, options, isa, monkeypatch):
    monkeypatch.setenv("J2K_ISA", isa)
    source, theirs = netpbm(tmp_path, pixels), tmp_path / "theirs.j2c"
    run("ojph_compress", "-i", source, "-o", theirs, "-reversible", "true", *options)
    assert np.array_equal(decoded(theirs, tmp_path), pixels)
    run("ojph_compress", "-i", source, "-o", theirs, "-qstep", "0.01", *options)
    assert np.abs(peer_pixels("ojph_expand", theirs, len(pixels)).astype(int) - decoded(theirs, tmp_path)).max() <= 1


def test_bytes_depend_on_neither_threads_nor_instruction_set(tmp_path):
    source, outputs = netpbm(tmp_path, scene(700, 600)), set()
    for isa, threads in ("scalar", 1), ("avx2", 3), ("avx512", 2):
        run("nitf-encode", source, tmp_path / "a.j2k", "--ht", "--rate", 1, "-j", threads, "--overwrite",
            env={"J2K_ISA": isa})
        outputs.add((tmp_path / "a.j2k").read_bytes())
    assert len(outputs) == 1


@pytest.mark.parametrize("options", [[], ["-I", "-r", "40,12"], ["-M", "63", "-r", "30,9"]],
                         ids=["lossless", "9-7", "all styles"])
def test_openjpeg_sees_the_same_samples_after_transcoding(tmp_path, options):
    codestream(tmp_path, scene(200, 150, 3), *options)
    expected = peer_pixels("opj_decompress", tmp_path / "made.j2k", 3)
    told = run("nitf-repack", tmp_path / "made.j2k", tmp_path / "ht.j2k", "--ht")
    assert f"the {2 if options else 3} quality layers become one" in told.stderr and "transcoded" in told.stdout
    assert run("nitf-repack", tmp_path / "ht.j2k", tmp_path / "back.j2k", "--classic").stderr == ""
    for name in "ht.j2k", "back.j2k":
        assert np.array_equal(peer_pixels("opj_decompress", tmp_path / name, 3), expected), name


@pytest.mark.parametrize("name", HT_STREAMS + data_files("iso-15444-4/p[01]_0[2367].j2k"))
def test_conformance_streams_keep_their_samples_through_both_coders(data, tmp_path, name):
    first, second = ("--classic", "--ht") if name in HT_STREAMS else ("--ht", "--classic")
    run("nitf-repack", data / name, tmp_path / "a.j2k", first)
    run("nitf-repack", tmp_path / "a.j2k", tmp_path / "b.j2k", second)
    assert components(tmp_path / "b.j2k", tmp_path / "b") == components(data / name, tmp_path / "in")


@pytest.mark.parametrize("name", ["ds0_hm_15_b8", "ds0_ht_16_b11", "ds0_ht_04_b12"])
def test_layers_and_resolutions_are_cut_from_ht_streams(data, tmp_path, name):
    source, options = data / f"htj2k/{name}.j2k", ["--layers", 2, "--reduce", 1]
    run("nitf-repack", source, tmp_path / "cut.j2k", *options)
    assert "ht-capabilities" not in rules(source) | rules(tmp_path / "cut.j2k")
    assert components(tmp_path / "cut.j2k", tmp_path / "cut") == components(source, tmp_path / "in", *options)


def test_an_ht_nitf_has_its_own_code_and_claims_no_encoding(tmp_path):
    pixels = scene(300, 200)
    run("nitf-encode", netpbm(tmp_path, pixels), tmp_path / "ht.ntf", "--ht", "--tile", 128)
    run("nitf-repack", tmp_path / "ht.ntf", tmp_path / "chip.ntf", "--window", "100,50,170,130")
    for name in "ht.ntf", "chip.ntf":
        image = image_of(tmp_path / name)
        assert (image["subheader"]["IC"], image["subheader"]["COMRAT"][0]) == ("CD", "N")
        assert image["codestream"]["high_throughput"] and image["codestream"]["profiles"] == []
        assert "J2KLRA" not in tags(image)
        assert rules(tmp_path / name, "--deep") == {"outside-profile"}
    assert np.array_equal(decoded(tmp_path / "chip.ntf", tmp_path), pixels[:, 50:180, 100:270])
    (tmp_path / "chip.j2c").write_bytes(extracted(tmp_path / "chip.ntf", "image:1"))
    assert np.array_equal(peer_pixels("ojph_expand", tmp_path / "chip.j2c", 1), pixels[:, 50:180, 100:270])
    assert "--classic" in run("nitf-repack", tmp_path / "ht.ntf", tmp_path / "x.ntf", "--profile", "npje",
                              status=1).stderr


def test_a_masked_ht_nitf_is_md(tmp_path):
    pixels = scene(300, 200)
    pixels[:, :128, :128] = 0
    run("nitf-encode", netpbm(tmp_path, pixels), tmp_path / "ht.ntf", "--ht", "--tile", 128, "--nodata", 0)
    run("nitf-repack", tmp_path / "ht.ntf", tmp_path / "back.ntf", "--classic")
    for name, code in ("ht.ntf", "MD"), ("back.ntf", "M8"):
        assert image_of(tmp_path / name)["subheader"]["IC"] == code
        assert np.array_equal(decoded(tmp_path / name, tmp_path), pixels)


def test_a_nitf_goes_to_ht_and_back_to_npje(tmp_path):
    pixels = scene(300, 200, bits=16)
    run("nitf-encode", netpbm(tmp_path, pixels), tmp_path / "npje.ntf")
    run("nitf-repack", tmp_path / "npje.ntf", tmp_path / "ht.ntf", "--ht")
    image = image_of(tmp_path / "ht.ntf")
    assert (image["subheader"]["IC"], image["subheader"]["COMRAT"][0]) == ("CD", "N")
    assert "J2KLRA" not in tags(image) and "HTJ2K" in str(tags(image)["HISTOA"])
    run("nitf-repack", tmp_path / "ht.ntf", tmp_path / "back.ntf", "--classic")
    image = image_of(tmp_path / "back.ntf")
    assert (image["subheader"]["IC"], image["subheader"]["COMRAT"][0]) == ("C8", "N")
    assert (tags(image)["J2KLRA"]["ORIG"], tags(image)["J2KLRA"]["NLAYERS_O"]) == (1, 1)
    assert np.array_equal(gdal_pixels(tmp_path / "back.ntf"), pixels)


def test_the_brand_follows_the_coder(tmp_path):
    pixels = scene(90, 70, 3)
    run("nitf-encode", netpbm(tmp_path, pixels), tmp_path / "a.jph", "--ht")
    run("nitf-repack", tmp_path / "a.jph", tmp_path / "b.jp2", "--classic")
    run("nitf-repack", tmp_path / "b.jp2", tmp_path / "c.jph", "--ht")
    for name, brand in ("a.jph", b"jph "), ("b.jp2", b"jp2 "), ("c.jph", b"jph "):
        assert (tmp_path / name).read_bytes()[16:32] == b"ftyp" + brand + bytes(4) + brand
        assert np.array_equal(decoded(tmp_path / name, tmp_path), pixels)
    assert np.array_equal(peer_pixels("ojph_expand", tmp_path / "a.jph", 3), pixels)


def test_a_damaged_block_is_reported(tmp_path):
    run("nitf-encode", netpbm(tmp_path, scene(100, 100)), tmp_path / "a.j2k", "--ht")
    stream = (tmp_path / "a.j2k").read_bytes()
    (tmp_path / "a.j2k").write_bytes(stream[:-3] + b"\xfe" + stream[-2:])  # the last block's Scup
    assert "damaged" in run("nitf-decode", tmp_path / "a.j2k", tmp_path / "a.pgm", status=3).stderr
    assert "damaged" in run("nitf-repack", tmp_path / "a.j2k", tmp_path / "b.j2k", "--classic", status=3).stderr


def test_a_false_cap_is_found(tmp_path):
    run("nitf-encode", netpbm(tmp_path, scene(100, 100)), tmp_path / "a.j2k", "--ht", "--rate", 1)
    assert rules(tmp_path / "a.j2k") == {"outside-profile"}
    stream = bytearray((tmp_path / "a.j2k").read_bytes())
    stream[stream.index(b"\xff\x50") + 9] &= ~0x20  # "only reversible transforms"
    (tmp_path / "a.j2k").write_bytes(stream)
    assert "ht-capabilities" in rules(tmp_path / "a.j2k", status=1)


def test_cap_admits_the_order_that_a_rebuilt_tile_brings(data, tmp_path):
    run("nitf-repack", data / "htj2k/ds0_ht_13_b11.j2k", tmp_path / "a.j2k", "--precincts", "64x64")
    assert "ht-capabilities" not in run("nitf-validate", tmp_path / "a.j2k").stdout
