"""Part 2 streams from other encoders: arbitrary kernels, levels split one way, and the order PRCL."""
import sys

import numpy as np
import pytest
from osgeo import gdal

from harness import ROOT, conda_environment, require_data, run
from image_files import decoded

sys.path.insert(0, str(ROOT / "conformance"))
from iso import pgx_samples  # noqa: E402

READ_BY_OPENJPH = ["ATK_DFS_IRV.j2c", "ATK_DFS_REV.j2c", "simple_dec_irv53_bhvhb_low_latency.jph"]


def components(source, folder):
    run("nitf-decode", source, folder / "ours.pgx", "--overwrite")
    return [pgx_samples(folder / f"ours_{band}.pgx") for band in range(3)]


def check_against_openjph(source, ours, folder):
    """It writes subsampled components only as YUV, and colours only as anything else."""
    is_subsampled = ours[0].shape != ours[1].shape
    run(str(conda_environment("openjph") / "bin/ojph_expand"), "-i", source, "-o",
        path := folder / ("theirs.yuv" if is_subsampled else "theirs.ppm"))
    theirs = np.fromfile(path, "<u2") if is_subsampled else gdal.Open(str(path)).ReadAsArray().ravel()
    assert np.abs(np.concatenate([plane.ravel() for plane in ours]) - theirs.astype(int)).max() <= 1


@pytest.mark.parametrize("name", READ_BY_OPENJPH)
def test_against_a_newer_openjph(name, tmp_path):
    source = require_data() / "part2" / name
    check_against_openjph(source, components(source, tmp_path), tmp_path)


def test_prcl_against_a_newer_openjph(tmp_path):
    """OpenJPH does not know that order, so it is given the same packets in another."""
    source = require_data() / "part2/4KuF_H0L1_arri_1bpp.j2c"
    ours = components(source, tmp_path)
    run("nitf-repack", source, tmp_path / "pcrl.j2c", "--progression", "PCRL", validate=False)
    content = (tmp_path / "pcrl.j2c").read_bytes()
    cap = content.index(b"\xff\x50\0\x0a\x40\2\0\0")  # It takes a CAP that names only Part 15.
    (tmp_path / "pcrl.j2c").write_bytes(content[:cap] + b"\xff\x50\0\x08\0\2\0\0" + content[cap + 10:])
    check_against_openjph(tmp_path / "pcrl.j2c", ours, tmp_path)


def test_reductions_beyond_a_level_that_is_split_one_way(tmp_path):
    source = require_data() / "part2" / READ_BY_OPENJPH[2]
    whole, small = decoded(source, tmp_path), decoded(source, tmp_path, "--reduce", 3)
    assert small.shape == (3, 135, 202) and np.corrcoef(small.ravel(), whole[:, ::8, ::8].ravel())[0, 1] > 0.95
    assert decoded(source, tmp_path, "--thumbnail", 101).shape[::2] == (3, 101)
