"""nitf-validate on public samples and on GDAL's output. Each pinned error has been read against its clause."""
import json

import numpy as np
import pytest

import outputs
from harness import BUILD, run
from image_files import gdal_write

# These claim NPJE in J2KLRA, yet have Rsiz 0, one guard bit and (all but one) a tile the size of the image.
NOT_NPJE = {"rsiz", "guard-bits", "tile-size"}
JITC_ERRORS = {
    "001_006_64x64_s_8_1_mono_j2c.ntf": NOT_NPJE,
    "001_006_64x64_s_8_1_mono_jp2.ntf": NOT_NPJE | {"jp2-in-encoding"},
    "005_007_1024x1024_s_8_1_multi_j2c.ntf": NOT_NPJE - {"tile-size"},
    "046_512x512_s_8_3_rgb_j2c.ntf": {"rsiz"},
    "053_512x512_s_8_3_ycbcr_j2c.ntf": NOT_NPJE | {"codestream-colour"},  # YCbCr601 with the codestream's own RCT
    "056_512x512_s_8_4_ms_j2c.ntf": NOT_NPJE | {"j2klra-layer"},  # 00.129955 between 1.2 and 1.5
    "056_512x512_s_8_4_ms_jp2.ntf": NOT_NPJE | {"j2klra-layer", "jp2-in-encoding"},
    "066_389x298_s_11_3_rgb_jp2.ntf": NOT_NPJE | {"codestream-depth", "jp2-in-encoding"},  # NBPP 16 for 11 bits
    "file9_jp2_1place.ntf": {"jp2-header"},  # ihdr gives the width as 512, and SIZ as 768
    "p0_09a.ntf": {"rsiz"},
    "p0_14b.ntf": {"rsiz"},
    "p0_16a.ntf": {"rsiz"},
    "p1_01a.ntf": {"image-comrat"},  # N6.3
    "p1_07a.ntf": {"codestream-size"},  # NROWS and NCOLS are swapped
    # Edited copies that gained an IGEOLO and kept their FL.
    **{f"i_3034f_{name}.ntf": {"file-length"}
       for name in ("decimal", "geographic", "military", "utm_north", "utm_south")},
}


def validated(*arguments, status=None):
    return [json.loads(line) for line in run("nitf-validate", "--json", *arguments, status=status).stdout.splitlines()]


def rules(report, severity="error"):
    return {finding["rule"] for finding in report["findings"] if finding["severity"] == severity}


@pytest.fixture(scope="module")
def picture(tmp_path_factory):
    y, x = np.mgrid[:200, :1100]
    pixels = (x // 5 + y // 3 + np.random.default_rng(1).integers(0, 16, x.shape)) % 256
    return gdal_write(tmp_path_factory.mktemp("picture") / "picture.tif", pixels[None].astype(np.uint8), "GTiff")


def from_gdal(picture, path, *options):
    run("gdal_translate", "-of", "NITF", *(word for option in options for word in ("-co", option)), picture, path)
    return path


def test_errors_in_the_jitc_samples(data):
    files = sorted(path for path in data.glob("nitf/jitc-*/*") if path.suffix.lower() in (".ntf", ".nsf"))
    reports = validated(*files, status=1)
    assert len(reports) == len(files) > 100
    assert {path.name: rules(report) for path, report in zip(files, reports) if not report["valid"]} == JITC_ERRORS


def test_the_iso_streams_are_valid(data):
    reports = validated(*data.glob("iso-15444-4/*.j[2p][k2]"), status=0)
    assert len(reports) == 31
    assert set().union(*(rules(report, "warning") for report in reports)) == {"rsiz"}
    assert rules(validated("--profile", "profile1", data / "iso-15444-4/p0_09.j2k", status=1)[0]) == {"rsiz"}


def test_htj2k_is_an_error_only_where_an_encoding_is_asked_for(data):
    path = data / "htj2k/ds0_ht_01_b11.j2k"
    for report in validated(*data.glob("htj2k/*.j2k"), status=0):
        assert rules(report, "warning") == {"outside-profile"} and report["profiles"] == []
    assert rules(validated("--profile", "lpje", path, status=1)[0]) == {"outside-profile"}


@pytest.mark.parametrize("profile", ["NPJE_NUMERICALLY_LOSSLESS", "NPJE_VISUALLY_LOSSLESS"])
def test_gdal_npje(picture, tmp_path, profile):
    path = from_gdal(picture, tmp_path / "a.ntf", "IC=C8", "JPEG2000_DRIVER=JP2OpenJPEG", f"PROFILE={profile}")
    report, = validated("--deep", path, status=0)
    assert report["profiles"][0] == "NPJE"
    finding, = report["findings"]  # OpenJPEG lists tile indexes, which Table D-13 leaves out.
    assert (finding["rule"], finding["found"], finding["wanted"]) == ("tlm-form", "0x50", "0x40 in NPJE")
    assert path.read_bytes()[finding["offset"]] == 0x50
    assert rules(validated("--profile", "epje", path, status=1)[0]) == {"progression", "tile-parts", "tile-part-count"}


def test_deep_finds_what_only_decoding_can(picture, tmp_path):
    path = from_gdal(picture, tmp_path / "a.ntf", "IC=C3")
    assert validated("--deep", path, status=0)[0]["findings"] == []
    good = path.read_bytes()
    path.write_bytes(good[:-3000] + b"\xff\xd9" * 1500)
    run("nitf-validate", path)
    assert rules(validated("--deep", path, status=1)[0]) == {"decode"}


def test_every_file_gets_a_line_and_any_error_fails(picture, tmp_path):
    good = from_gdal(picture, tmp_path / "good.ntf")
    (tmp_path / "empty").write_bytes(b"")
    reports = validated(tmp_path / "absent\x1b\".ntf", tmp_path / "empty", picture, good, status=1)
    assert [rules(report) for report in reports] == [{"unreadable"}] * 3 + [set()]
    assert reports[0]["file"].endswith("absent\x1b\".ntf")
    assert reports[3] == {"file": str(good), "valid": True, "profiles": [], "findings": []}
    assert run("nitf-validate", good).stdout == f"{good}: valid\n"
    assert run("nitf-validate", "-q", good).stdout == ""
    assert "\x1b" not in run("nitf-validate", tmp_path / "absent\x1b", status=1).stdout
    run("nitf-validate", "--profile", "npje", good, status=1)
    run("nitf-validate", "--profile", "other", good, status=2)


def test_the_harness_sees_a_new_error(picture, tmp_path):
    good, bad = from_gdal(picture, tmp_path / "good.ntf"), tmp_path / "bad.ntf"
    before = outputs.named_files([good, bad], None)
    bad.write_bytes(good.read_bytes() + b"x")
    after = outputs.named_files([good, bad], None)
    assert outputs.new_errors(BUILD / "bin/nitf-validate", "nitf-repack", [], before, after)


CASES = {  # The rule that each must break, and the encoding in its name.
    "chip_without_ichipb.ntf": ("ichipb-absent", None),
    "epje_no_j2klra_asked_epje.ntf": ("j2klra-absent", "epje"),
    "epje_res2_not_raster.ntf": ("tile-order", "epje"),
    "epje_tile_lacks_top_resolution.ntf": ("tile-part-count", "epje"),
    "ichipb_corners_collapsed.ntf": ("ichipb-corner", None),
    "igeolo_lon_181.ntf": ("image-corners", None),
    "j2klra_tpje_orig6.ntf": ("j2klra-claim", "tpje"),
    "j2klra_twice_conflicting.ntf": ("tre-repeated", None),
    "lpje_profile1_marked_rsiz0.j2k": ("rsiz", "lpje"),
    "lu_without_lut.ntf": ("image-lut", None),
    "npje_N_but_12_layers_of_tile_gone.ntf": ("comrat-lossless", "npje"),
    "qcd_too_long.ntf": ("quantization-steps", None),
    "reduced_imag_2_for_4.ntf": ("image-reduction", None),
    "reduced_keeps_full_size.ntf": ("codestream-size", None),
    "second_codestream_after_eoc.ntf": ("trailing-data", None),
}


@pytest.mark.parametrize("name", CASES)
def test_one_fault_is_an_error_with_its_clause(data, name):
    rule, profile = CASES[name]
    path = data / "cases/validate" / name
    report, = validated(*(["--profile", profile] if profile else []), path, status=1)
    assert rule in rules(report) and all(finding["clause"] for finding in report["findings"])
    if profile:
        assert profile.upper() not in report["profiles"] + validated(path)[0]["profiles"]


def test_a_jp2_that_claims_no_profile_is_held_to_none(data):
    path = data / "producers/B01.jp2"
    validated(path, status=0)
    assert rules(validated("--profile", "profile1", path, status=1)[0]) == {"rsiz", "lowest-resolution"}


@pytest.mark.parametrize("name", ["validate/rgb16_cl06.ntf", "validate/cl51.ntf", "sar/sicd_wide.ntf"])
def test_the_clevel_of_another_writer_is_lawful_and_stays(data, tmp_path, name):
    path, copy = data / "cases" / name, tmp_path / "a.ntf"
    assert not {rule for rule in rules(validated(path)[0]) if rule.startswith("clevel")}
    run("nitf-repack", path, copy, "--set", "FTITLE=x")
    assert copy.read_bytes()[9:11] == path.read_bytes()[9:11]


def test_info_warns_where_the_subheader_disagrees(data):
    assert "NCOLS is 12, not 8" in run("nitf-info", data / "nitf/jitc-j2k/p1_07a.ntf").stderr
