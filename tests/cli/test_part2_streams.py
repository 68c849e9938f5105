"""Part 2 streams from other encoders: arbitrary kernels, levels split one way, and the order PRCL."""
import sys

import numpy as np
import pytest

from harness import ROOT, conda_environment, require_data, run
from image_files import decoded

sys.path.insert(0, str(ROOT / "conformance"))
from iso import pgx_samples  # noqa: E402

READ_BY_OPENJPH = ["ATK_DFS_IRV.j2c", "ATK_DFS_REV.j2c", "simple_dec_irv53_bhvhb_low_latency.jph"]


def components(source, folder):
    run("nitf-decode", source, folder / "ours.pgx", "--overwrite")
    return [pgx_samples(folder / f"ours_{band}.pgx") for band in range(3)]


@pytest.mark.parametrize("name", READ_BY_OPENJPH)
def test_against_a_newer_openjph(name, tmp_path):
    source = require_data() / "part2" / name
    ours = components(source, tmp_path)
    run(str(conda_environment("openjph") / "bin/ojph_expand"), "-i", source, "-o", tmp_path / "theirs.yuv")
    theirs = np.fromfile(tmp_path / "theirs.yuv", ours[0].dtype.newbyteorder("<")).astype(int)
    assert np.abs(np.concatenate([plane.ravel() for plane in ours]) - theirs).max() <= 1


def test_three_codings_of_one_frame_agree(tmp_path):
    """The one in PRCL is RGB at 1 bit a pixel, and the others are YCbCr."""
    frames = [components(require_data() / "part2" / name, tmp_path)[:3]
              for name in ("ATK_DFS_IRV.j2c", "ATK_DFS_REV.j2c", "4KuF_H0L1_arri_1bpp.j2c")]
    for plane, other in zip(*frames[:2]):
        assert np.abs(plane.astype(int) - other).mean() < 40
    assert np.corrcoef(frames[0][0].ravel(), frames[2][1].ravel())[0, 1] > 0.95


def test_reductions_beyond_a_level_that_is_split_one_way(tmp_path):
    source = require_data() / "part2" / READ_BY_OPENJPH[2]
    whole, small = decoded(source, tmp_path), decoded(source, tmp_path, "--reduce", 3)
    assert small.shape == (3, 135, 202) and np.corrcoef(small.ravel(), whole[:, ::8, ::8].ravel())[0, 1] > 0.95
    assert decoded(source, tmp_path, "--thumbnail", 101).shape[::2] == (3, 101)
