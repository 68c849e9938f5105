"""What copying code-blocks gives on real files."""
import numpy as np
import pytest

from harness import run


def decoded(path, folder, *options, status=0):
    run("nitf-decode", path, folder / "out.raw", "--overwrite", *options, status=status)
    return np.fromfile(folder / "out.raw", "u1")


def psnr(error):
    return 10 * np.log10(255 ** 2 / np.mean(error ** 2))


# Recompressing the whole window gives 51 dB inside, and these bytes and decibels along the cut.
@pytest.mark.parametrize("name, whole_bytes, whole_edge", [("000000009s0013.lf2", 249129, 45.4),
                                                           ("000000009t0013.lf2", 258481, 44.9)])
def test_a_chip_of_an_ecrg_frame_beats_recompression(data, tmp_path, name, whole_bytes, whole_edge):
    frame, chip, window = data / "nitf/field" / name, tmp_path / "chip.ntf", "--window=1024,1024,1280,1280"
    run("nitf-repack", frame, chip, window)
    pixels = decoded(chip, tmp_path).reshape(3, 1280, 1280).astype(float)
    error = pixels - decoded(frame, tmp_path, window).reshape(pixels.shape)
    assert psnr(error[:, 64:, 64:]) >= 56
    assert min(psnr(error[:, :64]), psnr(error[:, :, :64])) >= whole_edge
    assert chip.stat().st_size <= 1.1 * whole_bytes

    run("nitf-info", chip, "--extract", "image:1", "-o", tmp_path / "chip.j2k")
    run("opj_decompress", "-i", tmp_path / "chip.j2k", "-o", tmp_path / "peer.raw")
    assert np.abs(np.fromfile(tmp_path / "peer.raw", "u1") - pixels.ravel()).max() <= 1


def test_a_cut_file_keeps_as_much_as_openjpeg_does(data, tmp_path):
    path, repaired = data / "cases/damage/cut_3_bytes.j2k", tmp_path / "repaired.j2k"
    run("opj_decompress", "-allow-partial", "-i", path, "-o", tmp_path / "peer.raw")
    wanted = np.fromfile(tmp_path / "peer.raw", "u1")
    assert np.array_equal(decoded(path, tmp_path, status=3), wanted)
    run("nitf-repack", path, repaired, "--repair", status=3)
    assert np.array_equal(decoded(repaired, tmp_path), wanted)
