"""Headless Chromium, driven through its DevTools protocol on a pair of pipes.

    with Browser() as browser:
        page = browser.open(path, width=390, dark=True)
        page.texts("h2"), page.requests, page.errors, page.screenshot(out)

CHROMIUM names the program, if it is not `chromium` on the PATH."""

import base64
import itertools
import json
import os
import select
import shutil
import signal
import subprocess
import tempfile

from support import wait_for

FLAGS = ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync",
         "--disable-background-networking", "--disable-component-update", "--hide-scrollbars",
         "--host-resolver-rules=MAP * ~NOTFOUND", "--no-proxy-server", "--remote-debugging-pipe"]
TIMEOUT_S = 120


class Browser:
    def __enter__(self):
        program = shutil.which(os.environ.get("CHROMIUM", "chromium"))
        assert program, "Chromium is not installed"
        self.profile = tempfile.mkdtemp(prefix="anyrtt-chromium-")
        # Chromium does not start as root with its sandbox on.
        flags = FLAGS + ["--no-sandbox"] * (os.geteuid() == 0)
        # It takes commands on descriptor 3, and answers on 4.
        self.process = subprocess.Popen(
            ["sh", "-c", 'exec "$@" 3<&0 4>&1 </dev/null >/dev/null 2>&1', "sh", program, *flags,
             f"--user-data-dir={self.profile}", "about:blank"],
            stdin=subprocess.PIPE, stdout=subprocess.PIPE, bufsize=0, start_new_session=True)
        self.numbers, self.unread, self.events = itertools.count(1), b"", []
        return self

    def __exit__(self, *_):
        # Its helpers would outlive it, and write to the profile again.
        os.killpg(self.process.pid, signal.SIGKILL)
        self.process.communicate()
        shutil.rmtree(self.profile, ignore_errors=True)

    def receive(self):
        while b"\0" not in self.unread:
            assert select.select([self.process.stdout], [], [], TIMEOUT_S)[0], "Chromium is silent"
            piece = self.process.stdout.read(1 << 20)
            assert piece, "Chromium has ended"
            self.unread += piece
        text, self.unread = self.unread.split(b"\0", 1)
        message = json.loads(text)
        if "method" in message:
            self.events.append(message)
        return message

    def call(self, method, session=None, **parameters):
        command = {"id": next(self.numbers), "method": method, "params": parameters}
        if session:
            command["sessionId"] = session
        self.process.stdin.write(json.dumps(command).encode() + b"\0")
        while (message := self.receive()).get("id") != command["id"]:
            pass
        assert "error" not in message, message
        return message["result"]

    def open(self, path, width=1280, dark=False, scale=1):
        return Page(self, path, width, dark, scale)


class Page:
    """It is shown with scripts switched off."""

    def __init__(self, browser, path, width, dark, scale):
        self.browser, self.url = browser, path.resolve().as_uri()
        self.target = browser.call("Target.createTarget", url="about:blank")["targetId"]
        self.session = browser.call("Target.attachToTarget", targetId=self.target,
                                    flatten=True)["sessionId"]
        for domain in "Page", "Network", "Log", "Runtime":
            self.call(f"{domain}.enable")
        self.call("Emulation.setScriptExecutionDisabled", value=True)
        self.call("Page.setLifecycleEventsEnabled", enabled=True)
        loader = self.call("Page.navigate", url=self.url)["loaderId"]
        while not self.has_loaded(loader):
            browser.receive()
        self.show(width, dark, scale)

    def has_loaded(self, loader):
        """The blank page that the tab starts with has a load event too, which may come late."""
        return any((event["name"], event["loaderId"]) == ("load", loader)
                   for event in self.events("Page.lifecycleEvent"))

    def call(self, method, **parameters):
        return self.browser.call(method, self.session, **parameters)

    def events(self, method):
        return [event["params"] for event in self.browser.events
                if event.get("sessionId") == self.session and event["method"] == method]

    def show(self, width, dark=False, scale=1):
        self.width = width
        self.call("Emulation.setDeviceMetricsOverride", width=width, height=800,
                  deviceScaleFactor=scale, mobile=False)
        self.call("Emulation.setEmulatedMedia", features=[
            {"name": "prefers-color-scheme", "value": "dark" if dark else "light"}])
        state = "[innerWidth, matchMedia('(prefers-color-scheme: dark)').matches]"
        wait_for(lambda: self.evaluate(state) == [width, dark], "the new look", TIMEOUT_S)

    def close(self):
        self.browser.call("Target.closeTarget", targetId=self.target)

    @property
    def requests(self):
        """All but that for the page itself."""
        urls = [event["request"]["url"] for event in self.events("Network.requestWillBeSent")]
        return [url for url in urls if url not in (self.url, "data:,")]

    @property
    def errors(self):
        return ([event["entry"]["text"] for event in self.events("Log.entryAdded")]
                + self.events("Runtime.exceptionThrown") + self.events("Runtime.consoleAPICalled"))

    def evaluate(self, expression):
        answer = self.call("Runtime.evaluate", expression=expression, returnByValue=True)
        assert "exceptionDetails" not in answer, answer
        return answer["result"].get("value")

    def each(self, selector, expression):
        """The expression's value for each `element` that the selector matches."""
        return self.evaluate(f"[...document.querySelectorAll({json.dumps(selector)})]"
                             f".map(element => {expression})")

    def texts(self, selector):
        return self.each(selector, "element.textContent.trim()")

    def boxes(self, selector):
        """Where the elements are drawn: left, right, top and bottom, in pixels."""
        return self.each(selector, "element.getBoundingClientRect().toJSON()")

    def screenshot(self, path, top=0, height=None):
        height = height or self.evaluate("document.documentElement.scrollHeight") - top
        clip = {"x": 0, "y": top, "width": self.width, "height": height, "scale": 1}
        picture = self.call("Page.captureScreenshot", clip=clip, captureBeyondViewport=True)
        path.write_bytes(base64.b64decode(picture["data"]))

    def print(self, path):
        path.write_bytes(base64.b64decode(self.call("Page.printToPDF")["data"]))
