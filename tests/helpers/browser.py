"""Loading a local page in headless Chromium, over the DevTools protocol on a pair of pipes."""

import json
import os
import select
import shutil
import subprocess
import sys
from typing import NamedTuple

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
_FLAGS = [
    "--headless",
    "--no-sandbox",
    "--disable-gpu",
    "--disable-dev-shm-usage",
    "--disable-background-networking",
    "--disable-component-update",
    "--no-first-run",
    "--no-proxy-server",
    "--host-resolver-rules=MAP * ~NOTFOUND",
    "--remote-debugging-pipe",
]
# Chromium reads commands from descriptor 3 and answers on 4.
_LAUNCH = """import os, sys
os.dup2(0, 3); os.dup2(1, 4); os.dup2(2, 1)
os.execv(sys.argv[1], sys.argv[1:])"""
_COMPLAINTS = ("Log.entryAdded", "Runtime.exceptionThrown", "Runtime.consoleAPICalled")
_PATIENCE = 120  # Seconds.


class Visit(NamedTuple):
    """The expression's value, every address but the page's and `data:` ones, and the console."""

    value: object
    requests: list[str]
    console: list[dict]


def visit(page, expression, width=1200):
    """Load the file, then evaluate JavaScript in it."""
    profile = f"--user-data-dir={page.parent / 'profile'}"
    command = [sys.executable, "-c", _LAUNCH, CHROMIUM, *_FLAGS, profile]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
    with subprocess.Popen(command, bufsize=0, **pipes) as process:
        try:
            tab = _Tab(process)
            for domain in ("Page", "Network", "Log", "Runtime"):
                tab.call(f"{domain}.enable")
            screen = {"width": width, "height": 900, "deviceScaleFactor": 1, "mobile": False}
            tab.call("Emulation.setDeviceMetricsOverride", **screen)
            tab.events.clear()
            tab.call("Page.navigate", url=page.as_uri())
            while not tab.seen("Page.loadEventFired"):
                tab.receive()
            answer = tab.call("Runtime.evaluate", expression=expression, returnByValue=True)
        finally:
            process.terminate()
    urls = [event["request"]["url"] for event in tab.seen("Network.requestWillBeSent")]
    foreign = [url for url in urls if url != page.as_uri() and not url.startswith("data:")]
    return Visit(answer["result"]["value"], foreign, tab.seen(*_COMPLAINTS))


class _Tab:
    def __init__(self, process):
        self.process, self.unread, self.events, self.session = process, b"", [], {}
        target = self.call("Target.createTarget", url="about:blank")
        self.session = self.call("Target.attachToTarget", flatten=True, **target)

    def call(self, method, **parameters):
        message = {"id": 1, "method": method, "params": parameters, **self.session}
        self.process.stdin.write(json.dumps(message).encode() + b"\0")
        while "id" not in (answer := self.receive()):
            pass
        return answer["result"]

    def receive(self):
        while b"\0" not in self.unread:
            assert select.select([self.process.stdout], [], [], _PATIENCE)[0], "Chromium hangs"
            chunk = os.read(self.process.stdout.fileno(), 1 << 20)
            assert chunk, "Chromium has ended"
            self.unread += chunk
        text, _, self.unread = self.unread.partition(b"\0")
        self.events.append(json.loads(text))
        return self.events[-1]

    def seen(self, *methods):
        return [event["params"] for event in self.events if event.get("method") in methods]
