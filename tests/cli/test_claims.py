"""What the writers say of a codestream in COMRAT, J2KLRA and the STANAG 7023 tables is true of it."""
import json

import numpy as np
import pytest

from harness import run


@pytest.fixture
def encode(tmp_path):
    def write(name, *options, bits=8, width=200, **run_options):
        kind, dtype = ("u8", "u1") if bits == 8 else ("u32", "<u4")
        np.random.default_rng(1).integers(0, 2**bits, (64, width)).astype(dtype).tofile(tmp_path / "in.raw")
        return run("nitf-encode", tmp_path / "in.raw", tmp_path / name, "--raw", f"{width}x64x1:{kind}", "--bits", bits,
                   *options, **run_options)
    return write


def image(path):
    return json.loads(run("nitf-info", "--json", path).stdout)["images"][0]


def origins(path):
    return [tre["fields"]["ORIG"] for tre in image(path)["tres"] if tre["tag"] == "J2KLRA"]


@pytest.mark.parametrize("step, visually_lossless", [(0.5, True), (64, False)])
def test_v_needs_fine_steps(encode, tmp_path, step, visually_lossless):
    encode("a.ntf", "--wavelet", "9-7", "--rates", "none", "--step", step)
    assert str(image(tmp_path / "a.ntf")["subheader"]["COMRAT"]).startswith("V") == visually_lossless


@pytest.mark.parametrize("cut, lossless", [([], True), (["--ht"], True), (["--layers", 3], False),
                                           (["--layers", 19], False)])
def test_wrapping_gives_n_only_to_a_whole_codestream(encode, tmp_path, cut, lossless):
    encode("a.j2k")
    run("nitf-repack", tmp_path / "a.j2k", tmp_path / "b.j2k", *cut)
    run("nitf-encode", tmp_path / "b.j2k", tmp_path / "b.ntf", "--wrap")
    assert str(image(tmp_path / "b.ntf")["subheader"]["COMRAT"]).startswith("N") == lossless


@pytest.mark.parametrize("bits, origin", [(30, 0), (31, 6), (32, 6)])
def test_samples_too_deep_for_two_guard_bits_are_not_called_npje(encode, tmp_path, bits, origin):
    assert ("the codestream is LPJE" in encode("a.ntf", bits=bits).stderr) == (origin == 6)
    assert origins(tmp_path / "a.ntf") == [origin]


def test_more_layers_than_j2klra_counts(encode, tmp_path):
    rates = ",".join(f"{0.005 * layer:.3f}" for layer in range(1, 1101))
    assert "J2KLRA counts at most 999" in encode("a.ntf", "--lossless", "--rates", rates).stderr
    assert origins(tmp_path / "a.ntf") == []
    assert "E.4.8" in encode("b.ntf", "--profile", "epje", "--rates", rates, status=None).stderr
    assert not (tmp_path / "b.ntf").exists()


def test_stanag_7023_has_no_capability_beyond_profile_1(encode, tmp_path):
    result = encode("a.j2k", "--profile", "spje", "--levels", 0, "--stanag7023", status=None)
    assert result.returncode != 0 and "Table H-4" in result.stderr
    assert [path.name for path in tmp_path.iterdir()] == ["in.raw"]


def test_an_epje_chip_keeps_a_part_for_a_resolution_with_no_samples(encode, tmp_path):
    encode("a.j2k", "--profile", "epje", width=1100)
    run("nitf-repack", tmp_path / "a.j2k", tmp_path / "b.j2k", "--window", "1021,0,60,64")
    report = json.loads(run("nitf-validate", "--json", "--parsed", "--profile", "epje", tmp_path / "b.j2k").stdout)
    assert report["findings"] == []
    run("opj_decompress", "-i", tmp_path / "b.j2k", "-o", tmp_path / "b.raw")
    assert np.array_equal(np.fromfile(tmp_path / "b.raw", "u1").reshape(64, 60),
                          np.fromfile(tmp_path / "in.raw", "u1").reshape(64, 1100)[:, 1021:1081])
