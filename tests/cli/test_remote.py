"""Inputs that are not plain files: URLs, gzip and pipes."""
import gzip
import json
import subprocess
import threading

import numpy as np
import pytest

from harness import BUILD, run
from image_files import gdal_write, nitf, noise
from servers import DIRECT, Nginx, serve

SIDE = 4096
PIXELS = noise((400, 500), 8).tobytes()
SMALL = nitf(PIXELS, 500, 400)


@pytest.fixture(scope="module")
def root(tmp_path_factory):
    folder = tmp_path_factory.mktemp("served")
    (folder / "scene.raw").write_bytes(noise((SIDE, SIDE), 5).tobytes())
    for profile in ("npje", "epje"):
        run("nitf-encode", folder / "scene.raw", folder / f"{profile}.ntf", "--raw", f"{SIDE}x{SIDE}x1:u8", "--profile",
            profile)
    (folder / "small.ntf").write_bytes(SMALL)
    (folder / "small.ntf.gz").write_bytes(gzip.compress(SMALL))
    (folder / "empty.ntf").touch()
    gdal_write(folder / "small.tif", np.frombuffer(PIXELS, np.uint8).reshape(1, 400, 500), "GTiff", "TILED=YES")
    return folder


@pytest.fixture(scope="module")
def nginx(root, tmp_path_factory):
    server = Nginx(root, tmp_path_factory.mktemp("nginx"))
    yield server
    server.close()


def decode(source, folder, *options, status=0):
    """The pixels, or the message if it fails."""
    result = run("nitf-decode", source, folder / "out.raw", "--overwrite", *options, status=status, env=DIRECT)
    return result.stderr if status == 1 else (folder / "out.raw").read_bytes()


@pytest.mark.parametrize("name, options", [
    ("epje.ntf", ["--reduce", "3"]), ("epje.ntf", ["--reduce", "1"]),
    ("npje.ntf", ["--window", "1024,2048,1024,1024"]), ("npje.ntf", ["--window", "0,1024,2048,2048", "--layers", "6"])])
@pytest.mark.parametrize("tool, output", [("nitf-decode", "out.raw"), ("nitf-repack", "out.ntf")])
def test_little_more_is_fetched_than_is_needed(nginx, root, tmp_path, name, options, tool, output):
    environment = {**DIRECT, "SOURCE_DATE_EPOCH": "0"}
    run("nitf-repack", root / name, tmp_path / "needed.ntf", *options)
    run(tool, root / name, tmp_path / f"local-{output}", *options, env=environment)
    nginx.traffic()
    run(tool, f"{nginx.url}/{name}", tmp_path / output, *options, env=environment)
    sizes = nginx.traffic()
    assert (tmp_path / output).read_bytes() == (tmp_path / f"local-{output}").read_bytes()
    assert sum(sizes) <= 1.2 * (tmp_path / "needed.ntf").stat().st_size + 256 * 1024
    assert len(sizes) < 16 * 6, "neighbours are merged, so there are fewer requests than tile-parts"


def test_a_whole_file_is_fetched_once(nginx, root, tmp_path):
    nginx.traffic()
    assert decode(f"{nginx.url}/epje.ntf", tmp_path) == (root / "scene.raw").read_bytes()
    headers = 6 * 16 * 4  # Each tile-part's header may come as one part of a multipart answer, with its own boundary.
    assert sum(nginx.traffic()) <= (root / "epje.ntf").stat().st_size + headers * 100


def test_headers_cost_a_few_requests(nginx):
    nginx.traffic()
    run("nitf-info", f"{nginx.url}/npje.ntf", env=DIRECT)
    sizes = nginx.traffic()
    assert len(sizes) <= 3 and sum(sizes) <= 64 * 1024


@pytest.mark.parametrize("path", ["moved/small.ntf", "small.ntf.gz", "signed/small.ntf?signature=s3cret"])
def test_ordinary_urls(nginx, tmp_path, path):
    assert decode(f"{nginx.url}/{path}", tmp_path) == PIXELS


def test_encoding_a_remote_tiff(nginx, tmp_path):
    run("nitf-encode", f"{nginx.url}/small.tif", tmp_path / "out.ntf", env=DIRECT)
    assert decode(tmp_path / "out.ntf", tmp_path) == PIXELS


@pytest.mark.parametrize("path, words", [
    ("whole/small.ntf", "ignores range requests"), ("absent.ntf", "404"), ("signed/small.ntf?signature=old", "403"),
    ("to-file/x", "other than http or https"), ("empty.ntf", "empty")])
def test_refusals_are_clear(nginx, tmp_path, path, words):
    assert words in decode(f"{nginx.url}/{path}", tmp_path, status=1).split("error:")[1]
    assert not list(tmp_path.iterdir())


def test_secrets_reach_no_log_or_file(nginx, tmp_path):
    def address(path):
        return nginx.url.replace("//", "//me:s3cret@") + f"/signed/{path}?signature=s3cret"

    url = address("small.ntf")
    results = [run(*command, status=None, env=DIRECT) for command in [
        ("nitf-info", url, "--json"), ("nitf-info", url, "--xml"), ("nitf-info", url, address("absent"), "-v"),
        ("nitf-decode", url, tmp_path / "a.tif", "-v"), ("nitf-encode", url, tmp_path / "b.ntf", "-v"),
        ("nitf-repack", url, tmp_path / "c.ntf", "--window", "0,0,9,9", "-v"),
        ("nitf-decode", url, tmp_path / "d.tif", "--reduce", url), ("nitf-decode", tmp_path / "b.ntf", url)]]
    assert json.loads(results[0].stdout)["file"] == f"{nginx.url}/signed/small.ntf"
    assert not [result.args for result in results if "s3cret" in result.stdout + result.stderr]
    assert [b"s3cret" in path.read_bytes() for path in tmp_path.iterdir()] == [False] * 3


@pytest.mark.parametrize("change, words", [
    ({"ETag": '"2"'}, "changed on the server"), ({"Content-Range": "bytes 5-9/999999"}, "changed on the server"),
    ({"Content-Range": f"bytes 5-9/{len(SMALL)}"}, "did not send the range"), ({"Content-Range": "?"}, "no size")])
def test_a_wrong_answer_midway(tmp_path, change, words):
    with serve(SMALL, lambda answer: answer.first and answer.headers.update(change)) as url:
        assert words in decode(url, tmp_path, status=1)
    assert not list(tmp_path.iterdir())


def test_passing_failures_are_retried(tmp_path):
    tries = []

    def falter(answer):
        tries.append(answer.first)
        if len(tries) == 1:
            answer.status = 503
        elif len(tries) == 3:
            answer.body = answer.body[:10]

    with serve(SMALL, falter) as url:
        assert decode(url, tmp_path) == PIXELS


def test_retries_and_waiting_are_bounded(tmp_path):
    tries, finished = [], threading.Event()
    with serve(SMALL, lambda answer: (tries.append(1), setattr(answer, "status", 503))) as url:
        assert "503" in decode(url, tmp_path, "--retries", "2", status=1)
    assert len(tries) == 3
    with serve(SMALL, lambda answer: finished.wait()) as url:
        assert "Timeout" in decode(url, tmp_path, "--retries", "0", "--timeout", "1", status=1)
        finished.set()


@pytest.mark.parametrize("packed, status", [
    (gzip.compress(SMALL), 0), (gzip.compress(SMALL[:999]) + gzip.compress(SMALL[999:]), 0),
    (gzip.compress(SMALL) + bytes(512), 0), (gzip.compress(SMALL)[:-8] + bytes(8), 3)],
    ids=["plain", "two members", "padded", "wrong checksum"])
def test_gzip(tmp_path, packed, status):
    (tmp_path / "in").write_bytes(packed)
    assert decode(tmp_path / "in", tmp_path, status=status) == PIXELS


def test_a_cut_gzip_gives_what_it_holds(tmp_path):
    (tmp_path / "in").write_bytes(gzip.compress(SMALL)[:150000])
    assert decode(tmp_path / "in", tmp_path, status=3)[:140000] == PIXELS[:140000]


def test_gzip_expands_only_within_the_limit(tmp_path):
    (tmp_path / "in").write_bytes(gzip.compress(nitf(bytes(9_000_000), 3000, 3000), 6))
    assert "--limit memory" in decode(tmp_path / "in", tmp_path, "--limit", "memory=4M", status=1)
    assert decode(tmp_path / "in", tmp_path) == bytes(9_000_000)


@pytest.mark.parametrize("name, data", [("-", SMALL), ("/dev/stdin", gzip.compress(SMALL))], ids=["plain", "gzip"])
def test_pipes(tmp_path, name, data):
    subprocess.run([BUILD / "bin/nitf-decode", name, tmp_path / "out.raw"], input=data, check=True)
    assert (tmp_path / "out.raw").read_bytes() == PIXELS
