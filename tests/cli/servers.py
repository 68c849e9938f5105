"""HTTP servers on loopback: nginx, and one whose misbehaviour a test chooses."""
import contextlib
import http.server
import itertools
import json
import os
import re
import shutil
import socket
import subprocess
import threading
import time
import urllib.parse
import urllib.request

import pytest

# A proxy from the environment must not see the tests' requests.
DIRECT = {"no_proxy": "*", "NO_PROXY": "*"}

NGINX_CONFIGURATION = """
daemon off; master_process off; pid nginx.pid; error_log stderr;
events {{}}
http {{
  client_body_temp_path temp; proxy_temp_path temp; fastcgi_temp_path temp; uwsgi_temp_path temp; scgi_temp_path temp;
  log_format sizes '$uri $body_bytes_sent';
  log_format connections '$connection';
  access_log access.log sizes;
  server {{
    listen 127.0.0.1:{port} {secure};
    root "{root}";
    location /whole/ {{ alias "{root}/"; max_ranges 0; }}
    location /signed/ {{ alias "{root}/"; if ($arg_signature != "s3cret") {{ return 403; }} }}
    location /moved/ {{ rewrite ^/moved(.*)$ $1 redirect; }}
    location /to-file/ {{ return 302 "file://{root}/npje.ntf"; }}
  }}
}}
"""
SECURE = """ssl; ssl_certificate {certificate}; ssl_certificate_key {certificate};
    ssl_client_certificate {certificate}; ssl_verify_client optional;
    location /client/ {{ alias "{root}/"; if ($ssl_client_verify != SUCCESS) {{ return 403; }} }}
    access_log connections.log connections"""


class Nginx:
    def __init__(self, root, work, certificate=None):
        """With a `certificate`, which holds its key too, it serves HTTPS, and /client/ only to those who show it."""
        program = shutil.which("nginx") or shutil.which("nginx", path="/usr/sbin")
        if not program:
            pytest.fail("nginx is not installed; run scripts/setup.sh")
        with socket.create_server(("127.0.0.1", 0)) as probe:
            self.port = probe.getsockname()[1]
        self.url, self.log = f"http{'s' if certificate else ''}://127.0.0.1:{self.port}", work / "access.log"
        secure = SECURE.format(certificate=certificate, root=root) if certificate else ""
        (work / "nginx.conf").write_text(NGINX_CONFIGURATION.format(port=self.port, root=root, secure=secure))
        self.process = subprocess.Popen([program, "-p", str(work), "-c", "nginx.conf", "-e", "stderr"])
        while not (work / "nginx.pid").exists():
            assert self.process.poll() is None, "nginx did not start"
            time.sleep(0.01)

    def traffic(self):
        """The size of each answer since the last call."""
        # nginx has one thread, so once this is answered all earlier requests are in the log.
        with socket.create_connection(("127.0.0.1", self.port)) as connection:
            connection.sendall(b"GET /mark HTTP/1.0\r\n\r\n")
            while connection.recv(4096):
                pass
        lines = [line.split() for line in self.log.read_text().splitlines()]
        self.log.write_text("")
        return [int(size) for path, size in lines if path != "/mark"]

    def close(self):
        self.process.terminate()
        self.process.wait()


@contextlib.contextmanager
def serve(data, hook):
    """Serves ranges of `data`. `hook(answer)` may change `status`, `headers` or `body`, given `first`, `last`
    and the headers that were `asked`."""
    class Handler(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            self.asked = self.headers
            self.first, last = map(int, re.match(r"bytes=(\d+)-(\d+)", self.headers["Range"]).groups())
            self.last = min(last, len(data) - 1)
            self.status, self.body = 206, data[self.first:self.last + 1]
            self.headers = {"Content-Range": f"bytes {self.first}-{self.last}/{len(data)}", "ETag": '"1"',
                            "Content-Length": len(self.body)}
            hook(self)
            with contextlib.suppress(ConnectionError):
                self.send_response(self.status)
                for name, value in self.headers.items():
                    self.send_header(name, value)
                self.end_headers()
                self.wfile.write(self.body)

        def log_message(self, *_):
            pass

    class Server(http.server.ThreadingHTTPServer):
        request_queue_size = 64

    with Server(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}/file.ntf"
        finally:
            server.shutdown()


def free_port():
    """SeaweedFS also takes the port 10000 above each."""
    for port in itertools.count(12000 + os.getpid() % 4000 * 2):
        with contextlib.suppress(OSError), socket.create_server(("127.0.0.1", port)):
            with socket.create_server(("127.0.0.1", port + 10000)):
                pass
            yield port


@contextlib.contextmanager
def seaweedfs(program, work, objects):
    """An S3 store with the bucket "imagery", for the key "me" with the secret "s3cret". Gives its endpoint."""
    master, volume, filer, s3 = itertools.islice(free_port(), 4)
    (work / "s3.json").write_text(json.dumps({"identities": [
        {"name": "me", "credentials": [{"accessKey": "me", "secretKey": "s3cret"}], "actions": ["Admin", "Read",
                                                                                                "List"]}]}))
    process = subprocess.Popen(
        [program, "server", f"-dir={work}", "-ip=127.0.0.1", "-ip.bind=127.0.0.1", "-master.telemetry=false", "-s3",
         f"-master.port={master}", f"-volume.port={volume}", f"-filer.port={filer}", f"-s3.port={s3}",
         "-s3.port.iceberg=0", "-master.volumeSizeLimitMB=64", f"-s3.config={work}/s3.json"],
        cwd=work, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))

    def when_ready(step):
        for _ in range(300):
            with contextlib.suppress(OSError):
                return step()
            time.sleep(0.2)
        pytest.fail("SeaweedFS did not start")

    try:
        for key, data in objects.items():
            address = f"http://127.0.0.1:{filer}/buckets/imagery/{urllib.parse.quote(key)}"
            when_ready(lambda: opener.open(urllib.request.Request(address, data, method="PUT"), timeout=20).close())
        when_ready(lambda: socket.create_connection(("127.0.0.1", s3)).close())
        yield f"http://127.0.0.1:{s3}"
    finally:
        process.kill()
        process.wait()
