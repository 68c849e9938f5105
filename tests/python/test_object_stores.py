"""What object stores and their gateways need: few requests, patience, credentials, HTTPS and S3."""
import json
import pickle
import signal
import subprocess
import sys
import threading
import time

import nitfkit
import numpy as np
import pytest

from harness import BUILD, conda_environment, run
from image_files import nitf, noise
from libraries import checked, ingest
from servers import DIRECT, Nginx, seaweedfs, serve

PIXELS = noise((400, 500), 8).tobytes()
SMALL = nitf(PIXELS, 500, 400)


def decode(source, folder, *options, status=0, **env):
    """The pixels, or the message if it fails. No settings of the user who runs the tests count."""
    result = run("nitf-decode", source, folder / "out.raw", "--overwrite", *options, status=status,
                 env={**DIRECT, "HOME": str(folder), **{name: str(value) for name, value in env.items()}})
    assert "s3cret" not in result.stderr
    return result.stderr if status == 1 else (folder / "out.raw").read_bytes()


@pytest.fixture(scope="module")
def root(tmp_path_factory):
    folder = tmp_path_factory.mktemp("served")
    nitfkit.encode(wide := noise((1, 1024, 32768), 4), folder / "wide.ntf")
    nitfkit.encode(wide, folder / "untiled.j2k", profile="profile1", tile=0, no_plt=True)
    nitfkit.encode(wide, folder / "small-tiles.j2k", profile="profile1", tile=128, no_tlm=True)
    nitfkit.decode(folder / "wide.ntf", folder / "plain.ntf")
    nitfkit.decode(folder / "wide.ntf", folder / "wide.tif", compress="deflate")
    (folder / "small.ntf").write_bytes(SMALL)
    run("openssl", "req", "-x509", "-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256", "-nodes", "-subj",
        "/CN=test",
        "-addext", "subjectAltName=IP:127.0.0.1", "-keyout", folder / "key", "-out", folder / "certificate")
    (folder / "both").write_bytes((folder / "certificate").read_bytes() + (folder / "key").read_bytes())
    return folder


@pytest.mark.parametrize("name, command, options", [
    ("wide.ntf", "nitf-decode", []), ("wide.ntf", "nitf-decode", ["--layers", 17]),
    ("wide.ntf", "nitf-decode", ["--window", "0,0,20000,1024"]), ("wide.ntf", "nitf-decode", ["--reduce", 1]),
    ("wide.ntf", "nitf-repack", []), ("wide.ntf", "nitf-encode", []), ("wide.ntf", "nitf-validate", []),
    ("wide.ntf", "nitf-ingest", []), ("untiled.j2k", "nitf-decode", []), ("untiled.j2k", "nitf-validate", []),
    ("small-tiles.j2k", "nitf-decode", []), ("plain.ntf", "nitf-decode", []), ("wide.tif", "nitf-encode", []),
    ("plain.ntf", "nitf-decode", ["--window", "0,0,20000,1024"])])
def test_a_wide_image_takes_few_requests(root, tmp_path, name, command, options):
    server = Nginx(root, tmp_path)
    outputs = {"nitf-decode": ["a.raw"], "nitf-validate": [], "nitf-ingest": ["library"]}.get(command, ["a.ntf"])
    try:
        run(command, f"{server.url}/{name}", *outputs, *options, env=DIRECT, cwd=tmp_path)
        sizes = server.traffic()
    finally:
        server.close()
    assert 0 < len(sizes) <= 20 + 2 * sum(sizes) / 1e6 and sum(sizes) < 1.05 * (root / name).stat().st_size


def test_https(root, tmp_path):
    server, trust = Nginx(root, tmp_path, root / "both"), {"SSL_CERT_FILE": root / "certificate", "CURL_CA_BUNDLE": ""}
    try:
        assert "SSL_CERT_FILE" in decode(f"{server.url}/small.ntf", tmp_path, status=1)
        assert decode(f"{server.url}/wide.ntf", tmp_path, **trust) == noise((1, 1024, 32768), 4).tobytes()
        assert len(set((tmp_path / "connections.log").read_text().split())) <= 16
        assert "403" in decode(f"{server.url}/client/small.ntf", tmp_path, status=1, **trust)
        assert decode(f"{server.url}/client/small.ntf", tmp_path, NITFKIT_CLIENT_CERT=root / "both", **trust) == PIXELS
    finally:
        server.close()


def test_retry_after_and_short_answers(tmp_path):
    times = []

    def stingy(answer):
        times.append(time.monotonic())
        answer.body = answer.body[:30000]
        answer.headers.update(
            {"Content-Range": f"bytes {answer.first}-{answer.first + len(answer.body) - 1}/{len(SMALL)}",
             "Content-Length": len(answer.body), "ETag": 'W/"1"' if len(times) % 2 else '"1"'})
        if len(times) == 1:
            answer.status, answer.headers["Retry-After"] = 429, "1"

    with serve(SMALL, stingy) as url:
        assert decode(url, tmp_path) == PIXELS and times[1] - times[0] >= 1


def test_replicas_and_network_failures(tmp_path):
    with serve(SMALL, lambda answer: answer.headers.update(ETag=f'"{answer.first}"')) as url:
        assert "changed" in decode(url, tmp_path, status=1) and decode(url, tmp_path, "--no-version-check") == PIXELS
    result = run("nitf-validate", url, "--json", "--retries", 0, status=1, env=DIRECT)
    assert json.loads(result.stdout)["valid"] is None and "error" in result.stderr


def test_credentials_stay_with_their_host_and_a_redirect_is_remembered(tmp_path):
    first, second = [], []
    (tmp_path / "headers").write_text("Authorization: Bearer s3cret\r\nX-Key: s3cret\n")
    with serve(SMALL, lambda answer: second.append(str(answer.asked))) as target:
        def redirect(answer):
            first.append(str(answer.asked))
            answer.status, answer.headers, answer.body = 302, {"Location": target, "Content-Length": 0}, b""

        with serve(SMALL, redirect) as url:
            assert decode(url, tmp_path, "--header-file", tmp_path / "headers") == PIXELS
    assert len(first) == 1 and first[0].count("s3cret") == 2 and len(second) > 1 and "s3cret" not in "".join(second)


def test_tokens_netrc_and_cookies(tmp_path):
    asked = []

    def note(answer):
        asked.append(answer.asked)
        answer.headers["Set-Cookie"] = "ticket=7"

    with serve(SMALL, note) as url:
        decode(url, tmp_path, NITFKIT_HTTP_BEARER="s3cret")
        assert (asked[-1]["Authorization"], asked[-1]["Cookie"]) == ("Bearer s3cret", "ticket=7")
        (tmp_path / ".netrc").write_text("machine 127.0.0.1 login me password s3cret\n")
        decode(url, tmp_path)
        assert asked[-1]["Authorization"] == "Basic bWU6czNjcmV0"


def test_ctrl_c_ends_a_stalled_download():
    stalled, finished = threading.Event(), threading.Event()
    with serve(SMALL, lambda answer: answer.first and (stalled.set(), finished.wait())) as url:
        child = subprocess.Popen([sys.executable, "-c",
                                  f"import nitfkit; nitfkit.open({url!r}, timeout=600).image.read()"],
                                 env={**DIRECT, "PYTHONPATH": str(BUILD / "python")}, stderr=subprocess.PIPE, text=True,
                                 preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL))
        assert stalled.wait(60)
        child.send_signal(signal.SIGINT)
        try:
            assert "KeyboardInterrupt" in child.communicate(timeout=60)[1]
        finally:
            finished.set()


def test_s3(tmp_path, monkeypatch):
    objects = {"a b/one +%.ntf": SMALL, "a b/README.txt": b"words", "a b/deep/two": nitf(PIXELS[::-1], 500, 400)}
    (tmp_path / "store").mkdir()
    (tmp_path / ".aws").mkdir()
    with seaweedfs(conda_environment("seaweedfs") / "bin/weed", tmp_path / "store", objects) as endpoint:
        name, keys = "s3://imagery/a b/one +%.ntf", {"AWS_ACCESS_KEY_ID": "me", "AWS_SECRET_ACCESS_KEY": "s3cret"}
        where = "--s3-endpoint", endpoint
        assert decode(name, tmp_path, *where, **keys) == PIXELS
        assert "403" in decode(name, tmp_path, *where, "--s3-unsigned", status=1, **keys)
        assert "403" in decode(name, tmp_path, *where, status=1, **{**keys, "AWS_SECRET_ACCESS_KEY": "wrong"})
        assert "AWS_ACCESS_KEY_ID" in decode(name, tmp_path, *where, status=1, AWS_ACCESS_KEY_ID="")
        (tmp_path / "keys").write_text('{"Version": 1, "AccessKeyId": "me", "SecretAccessKey": "s3cret"}')
        (tmp_path / ".aws/config").write_text(
            f"[profile work]\nendpoint_url = {endpoint}\ncredential_process = cat {tmp_path}/keys\n")
        assert decode(name, tmp_path, AWS_PROFILE="work", AWS_ACCESS_KEY_ID="") == PIXELS

        for variable, value in {**keys, **DIRECT, "HOME": str(tmp_path), "AWS_ENDPOINT_URL": endpoint}.items():
            monkeypatch.setenv(variable, value)
        pickled = pickle.dumps(nitfkit.open(name).image)
        assert b"s3cret" not in pickled and np.array_equal(pickle.loads(pickled).read().ravel(),
                                                           np.frombuffer(PIXELS, "u1"))
        assert "2 added, 1 skipped, 0 failed" in ingest("s3://imagery/a b", tmp_path / "library").stdout
        assert "2 unchanged" in ingest("s3://imagery/a b/", tmp_path / "library").stdout
        assert len(checked(tmp_path / "library")) == 2
