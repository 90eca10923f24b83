"""An anyrttd on a server of the lab."""

import json
import os
import signal
import time

from lab.namespace import end
from support import ANYRTTD, anyrtt, anyrtt_rows, wait_for

FAKETIME = "/usr/$LIB/faketime/libfaketimeMT.so.1"


class Clock:
    """A wall clock for daemons that tests can step; monotonic time is left alone."""

    def __init__(self, folder, now):
        self.file = folder / "clock"
        self.set(now)
        self.variables = {"LD_PRELOAD": FAKETIME, "FAKETIME_NO_CACHE": "1",
                          "FAKETIME_TIMESTAMP_FILE": str(self.file),
                          "FAKETIME_DONT_FAKE_MONOTONIC": "1", "NO_FAKE_STAT": "1"}
        self.environment = {**os.environ, **self.variables}

    def set(self, now):
        self.offset = now - time.time()
        self.file.with_suffix(".new").write_text(f"{self.offset:+.3f}\n")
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

    def start(self):
        with open(self.log_file, "w") as log:
            self.process = self.namespace.start(*self.command, stderr=log, env=self.environment)
        self.wait_for_log("ready")
        return self

    def log(self):
        return self.log_file.read_text()

    def wait_for_log(self, text, timeout=20, times=1):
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

    def facts(self):
        output = anyrtt("status", "--state-dir", self.state_dir, "--format", "json").stdout
        return {fact["name"]: fact for fact in json.loads(output)}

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

    def wait_for_status(self, timeout=20, **expected):
        def holds():
            status = self.status()
            self.last_seen = {name: status[name] for name in expected}
            return self.last_seen == expected
        try:
            wait_for(holds, expected, timeout)
        except AssertionError as failure:
            raise AssertionError(f"{failure}, saw {self.last_seen}:\n{self.log()}") from None

    def top(self, by):
        return anyrtt_rows("top", "--state-dir", self.state_dir, "--by", by, "--limit", "0")

    def flush(self):
        """Has the open windows sent, and waits until the database has them."""
        delivered = self.status()["delivered"]
        self.signal(signal.SIGUSR1)
        wait_for(lambda: self.status()["delivered"] >= delivered + 3, "the delivery")
        self.wait_for_status(spool_batches=0)

    def memory_mb(self, field="VmHWM"):
        with open(f"/proc/{self.process.pid}/status") as status:
            return next(int(line.split()[1]) for line in status if line.startswith(field)) / 1024
