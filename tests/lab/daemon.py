"""An anyrttd on a server of the lab."""

import contextlib
import json
import os
import signal
import time

from lab.namespace import end
from support import ANYRTTD, PATIENCE_S, anyrtt, wait_for

FAKETIME = "/usr/$LIB/faketime/libfaketimeMT.so.1"


class Clock:
    """A wall clock for daemons that tests can step; monotonic time is left alone.

    A test that reads `top`, or counts rows or batches, needs one: the real clock may end a minute
    or an hour between any two lines."""

    def __init__(self, folder, now):
        self.file = folder / "clock"
        self.set(now)
        self.variables = {"LD_PRELOAD": FAKETIME, "FAKETIME_NO_CACHE": "1",
                          "FAKETIME_TIMESTAMP_FILE": str(self.file),
                          "FAKETIME_DONT_FAKE_MONOTONIC": "1", "NO_FAKE_STAT": "1"}
        self.environment = {**os.environ, **self.variables}

    def set(self, now):
        self.set_offset(now - time.time())

    def step(self, seconds):
        self.set_offset(self.offset + seconds)

    def set_offset(self, offset):
        self.offset = offset
        self.file.with_suffix(".new").write_text(f"{offset:+.6f}\n")
        self.file.with_suffix(".new").replace(self.file)

    def now(self):
        return time.time() + self.offset


class Daemon:
    def __init__(self, namespace, state_dir, arguments, prefix=(), environment=None):
        self.namespace = namespace
        self.state_dir = state_dir
        self.command = [*prefix, ANYRTTD, "--state-dir", state_dir, *arguments]
        self.environment = environment
        self.log_file = state_dir.with_suffix(".log")
        self.process = None

    def launch(self):
        with open(self.log_file, "w") as log:
            self.process = self.namespace.start(*self.command, stderr=log, env=self.environment)
        return self

    def start(self):
        self.launch().wait_for_log("ready")
        return self

    def log(self):
        return self.log_file.read_text()

    def wait_for_log(self, text, timeout=PATIENCE_S, times=1):
        def is_logged():
            has_ended = self.process.poll() is not None
            found = self.log().count(text) >= times
            assert found or not has_ended, f"anyrttd has ended:\n{self.log()}"
            return found
        try:
            wait_for(is_logged, repr(text), timeout)
        except AssertionError as failure:
            raise AssertionError(f"{failure}; the log:\n{self.log()}") from None

    def signal(self, number):
        self.process.send_signal(number)

    def stop(self):
        assert end(self.process) == 0, self.log()

    def kill(self):
        end(self.process, signal.SIGKILL)

    @contextlib.contextmanager
    def paused(self):
        self.signal(signal.SIGSTOP)
        try:
            yield
        finally:
            self.signal(signal.SIGCONT)

    def ask(self, *words):
        """The rows of a command, which gives a busy daemon only five seconds."""
        def answer():
            done = anyrtt(*words, "--state-dir", self.state_dir, "--format", "json", check=False)
            assert done.returncode == 0 or "has not answered" in done.stderr, done.stderr
            return done.stdout
        return json.loads(wait_for(answer, "the daemon's answer"))

    def facts(self):
        return {fact["name"]: fact for fact in self.ask("status")}

    def status(self):
        return {name: fact["value"] for name, fact in self.facts().items()}

    def problems(self):
        """The sentence of each kind."""
        return {name.split(":")[1]: fact["meaning"] for name, fact in self.facts().items()
                if name.startswith("problem:")}

    def reload(self):
        times = self.log().count("reloaded")
        self.signal(signal.SIGHUP)
        self.wait_for_log("reloaded", times=times + 1)

    def wait_for_status(self, timeout=PATIENCE_S, **expected):
        def holds():
            status = self.status()
            self.last_seen = {name: status[name] for name in expected}
            return self.last_seen == expected
        try:
            wait_for(holds, expected, timeout)
        except AssertionError as failure:
            raise AssertionError(f"{failure}, saw {self.last_seen}:\n{self.log()}") from None

    def top(self, by):
        return self.ask("top", "--by", by, "--limit", "0")

    def spool(self):
        """Closes the open windows, and waits until their three batches have left the memory."""
        self.signal(signal.SIGUSR1)
        self.wait_for_status(spool_in_memory=0)

    def flush(self, timeout=PATIENCE_S):
        """Closes the open windows, and waits until the database has them."""
        self.signal(signal.SIGUSR1)
        self.wait_for_status(timeout, spool_in_memory=0, spool_batches=0)

    def memory_mb(self, field="VmHWM"):
        with open(f"/proc/{self.process.pid}/status") as status:
            return next(int(line.split()[1]) for line in status if line.startswith(field)) / 1024
