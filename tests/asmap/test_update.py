"""`anyrtt asn update` against a server on loopback."""

import fcntl
import gzip
import http.server
import os
import ssl
import subprocess
import threading
import time

import pytest

from support import anyrtt
from support.asn import lookup, mmdb

TOKEN = "s3cr3t-t0ken"
MODIFIED = "Mon, 05 Jan 2026 10:00:00 GMT"


def routes(count, asn):
    return "".join(f"10.{i // 256}.{i % 256}.0/24 {asn}\n" for i in range(count)).encode()


class Handler(http.server.BaseHTTPRequestHandler):
    def do_GET(self):
        server = self.server
        server.requests.append(self.headers)
        status, headers = server.status, {"Content-Length": len(server.body), **server.headers}
        server.times.append(time.monotonic())
        if len(server.requests) <= server.busy_for:
            status, headers["Retry-After"] = server.busy_status, server.retry_after
        elif self.path.startswith("/moved"):
            status, headers = 302, {"Location": server.location, "Content-Length": 0}
        elif any(name in headers and self.headers[condition] == headers[name] for name, condition
                 in (("ETag", "If-None-Match"), ("Last-Modified", "If-Modified-Since"))):
            status = 304
        self.send_response(status)
        for name, value in headers.items():
            if value is not None:
                self.send_header(name, value)
        self.end_headers()
        if status not in (302, 304):
            self.wfile.write(server.body)
        if server.stalls:
            server.done.wait()

    def log_message(self, *_):
        pass


class Mirror(http.server.ThreadingHTTPServer):
    def __init__(self, output):
        super().__init__(("127.0.0.1", 0), Handler)
        self.output, self.tls = output, None
        self.status, self.headers, self.body = 200, {}, gzip.compress(routes(5000, 1))
        self.location, self.stalls = "/table", False
        self.busy_for, self.busy_status, self.retry_after, self.times = 0, 429, None, []
        self.requests, self.done = [], threading.Event()

    def get_request(self):
        client, address = super().get_request()
        return self.tls.wrap_socket(client, server_side=True) if self.tls else client, address

    def update(self, *flags, path="table"):
        scheme = "https" if self.tls else "http"
        url = f"{scheme}://u:{TOKEN}@127.0.0.1:{self.server_port}/{path}/{TOKEN}?key={TOKEN}"
        result = anyrtt("asn", "update", "--url", url, "--output", str(self.output), *flags,
                        check=False)
        assert TOKEN not in result.stdout + result.stderr
        assert not list(self.output.parent.glob("*.part")) or "is running" in result.stderr
        return result

    def installed_asn(self):
        return lookup(["10.0.0.1"], self.output)[0]["asn"]


@pytest.fixture
def mirror(tmp_path, monkeypatch):
    for name in [name for name in os.environ if name.lower().endswith("_proxy")]:
        monkeypatch.delenv(name)
    with Mirror(tmp_path / "state" / "asn-table") as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.done.set()
        server.shutdown()


def test_table_is_readable_by_all_and_swapped_whole(mirror):
    umask = os.umask(0o077)
    try:
        assert "5000 routes" in mirror.update().stderr
    finally:
        os.umask(umask)
    assert [path.stat().st_mode & 0o777 for path in (mirror.output, mirror.output.parent)] == [
        0o644, 0o755]
    assert not any(TOKEN.encode() in path.read_bytes() for path in mirror.output.parent.iterdir())
    assert mirror.requests[0]["User-Agent"].startswith("anyrtt/")
    with mirror.output.open("rb") as held:
        old, mirror.body = mirror.body, routes(4000, 2)
        assert mirror.update().returncode == 0
        assert held.read() == old
    assert mirror.installed_asn() == 2


@pytest.mark.parametrize("headers", [{"ETag": '"one"'}, {"Last-Modified": MODIFIED}])
def test_conditional_request_is_for_the_same_url_and_file(headers, mirror):
    mirror.headers = headers
    mirror.update()
    before = mirror.output.stat()
    result = mirror.update()
    assert result.returncode == 0 and "up to date" in result.stderr
    assert mirror.output.stat().st_ctime_ns == before.st_ctime_ns
    assert "now holds" in mirror.update(path="other").stderr
    mirror.output.write_text("damaged")
    assert "now holds" in mirror.update(path="other").stderr
    assert mirror.installed_asn() == 1


@pytest.mark.parametrize("change, flags, message", [
    ({"status": 404}, [], "HTTP status 404"),
    ({"status": 403, "body": f"key {TOKEN}\x1b has\nexpired\n".encode()}, [],
     "403: key ************? has expired;"),
    ({"status": 500, "body": b"<html><TITLE>Down</TITLE>" + b"x" * 10**5}, [], "500: Down;"),
    ({"busy_for": 9, "retry_after": "3600"}, [], "no time is left to wait 3600 s"),
    ({"busy_for": 9, "retry_after": "Fri, 01 Jan 2100 00:00:00 GMT"}, [], "no time is left"),
    ({"status": 304}, [], "HTTP status 304"),
    ({"headers": {"Content-Length": 10**6}}, [], "was cut off"),
    ({"body": gzip.compress(routes(5000, 2))[:-9]}, [], "compressed file is cut off"),
    ({"body": b""}, [], "holds no route"),
    ({"body": b"<html>Log in</html>"}, [], "web page"),
    ({"body": f"{TOKEN} is refused\n".encode() * 20}, [], "a field starts no row"),
    ({"body": routes(999, 2)}, [], "only 999 routes"),
    ({"body": routes(2499, 2)}, [], "the old one has 5000"),
    ({}, ["--max-size", "1K"], "larger than 1024 bytes"),
    ({"headers": {"Content-Length": None}}, ["--max-size", "1K"], "larger than 1024 bytes"),
    ({"headers": {"Content-Length": 10**6}, "stalls": True}, ["--timeout", "300ms"], "ran out"),
])
def test_bad_download_leaves_the_old_table(change, flags, message, mirror):
    mirror.update()
    old = mirror.output.read_bytes()
    vars(mirror).update({"body": routes(5000, 2), **change})
    result = mirror.update(*flags)
    assert result.returncode == 1
    assert message in result.stderr and "stays as it was" in result.stderr
    assert mirror.output.read_bytes() == old


@pytest.mark.parametrize("body", [routes(3, 2), gzip.compress(mmdb({"10.0.0.0/8": {"asn": 2}}))],
                         ids=["text", "mmdb"])
def test_small_table_is_taken_when_asked_for(body, mirror):
    mirror.update()
    mirror.body = body
    assert mirror.update("--min-routes", "3").returncode == 0
    assert mirror.installed_asn() == 2


def test_busy_server_is_asked_again_when_it_says(mirror):
    mirror.busy_for, mirror.retry_after = 1, "2"
    assert mirror.update().returncode == 0
    assert mirror.output.read_bytes() == mirror.body
    first, second = mirror.times
    assert second - first >= 2


@pytest.mark.slow
def test_retries_end(mirror):
    mirror.busy_for, mirror.busy_status = 99, 503
    assert "tried 5 times" in mirror.update().stderr
    assert len(mirror.requests) == 5


def test_loopback_is_never_asked_through_a_proxy(mirror, monkeypatch):
    monkeypatch.setenv("http_proxy", f"http://127.0.0.1:{mirror.server_port}")
    monkeypatch.setenv("no_proxy", "other.example")
    assert mirror.update().returncode == 0
    assert "Proxy-Connection" not in mirror.requests[0]


def test_redirects(mirror):
    assert mirror.update(path="moved").returncode == 0
    mirror.location = "/moved"
    assert "more than 5 redirects" in mirror.update(path="moved").stderr
    mirror.location = f"file://{mirror.output}"
    assert "not HTTPS" in mirror.update(path="moved").stderr


def test_https_needs_a_trusted_certificate_and_stays_https(mirror, tmp_path):
    certificate, key = str(tmp_path / "certificate"), str(tmp_path / "key")
    subprocess.run(["openssl", "req", "-x509", "-newkey", "ed25519", "-nodes", "-subj", "/CN=test",
                    "-addext", "subjectAltName=IP:127.0.0.1", "-out", certificate, "-keyout", key],
                   check=True, capture_output=True)
    mirror.tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    mirror.tls.load_cert_chain(certificate, key)
    assert "not trusted" in mirror.update().stderr
    assert mirror.update("--ca-file", certificate).returncode == 0
    mirror.location = f"http://127.0.0.1:{mirror.server_port}/table"
    assert "not HTTPS" in mirror.update("--ca-file", certificate, path="moved").stderr


def test_two_updates_keep_apart_and_a_leftover_is_cleared(mirror):
    mirror.output.parent.mkdir()
    with open(f"{mirror.output}.part", "wb", buffering=0) as part:
        part.write(bytes(10**6))
        fcntl.flock(part, fcntl.LOCK_EX)
        assert "another update" in mirror.update().stderr
    assert mirror.update().returncode == 0
    assert mirror.output.read_bytes() == mirror.body


def test_folder_as_output_is_refused(mirror):
    mirror.output.mkdir(parents=True)
    assert "not a regular file" in mirror.update().stderr
    assert not mirror.requests


def test_url_that_is_not_https_is_a_usage_error(mirror, tmp_path):
    own = f"127.0.0.1:{mirror.server_port}/{TOKEN}"
    for flags in (["--url", f"file://{tmp_path}/{TOKEN}"], ["--url", own],
                  ["--url", f"http://{own}", f"http://{own}"]):
        result = anyrtt("asn", "update", "--output", str(mirror.output), *flags, check=False)
        assert result.returncode == 2 and TOKEN not in result.stderr
    assert not mirror.requests
