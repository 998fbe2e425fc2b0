"""Using a local page in headless Chromium, over the DevTools protocol on a pair of pipes."""

import json
import os
import select
import shutil
import subprocess
import sys
import time
from contextlib import contextmanager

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
_KEY_CODES = {"Tab": 9, "Enter": 13}  # The browser's own actions go by these.
_PATIENCE = 120  # Seconds.


class Tab:
    """A page that is driven as a user would, by the mouse and the keyboard."""

    def __init__(self, process):
        self.process, self.unread, self.events, self.session, self.url = process, b"", [], {}, None
        target = self.call("Target.createTarget", url="about:blank")
        self.session = self.call("Target.attachToTarget", flatten=True, **target)
        for domain in ("Page", "Network", "Log", "Runtime"):
            self.call(f"{domain}.enable")
        self.call("Emulation.setFocusEmulationEnabled", enabled=True)

    def open(self, page, width=1200, *, scripts=True):
        """Load the file afresh, and forget what earlier pages requested or complained of."""
        self.resize(width)
        self.call("Emulation.setScriptExecutionDisabled", value=not scripts)
        self.events.clear()
        self.url = page.as_uri()
        self.call("Page.navigate", url=self.url)
        while not self.seen("Page.loadEventFired"):
            self.receive()

    def resize(self, width, height=900):
        screen = {"width": width, "height": height, "deviceScaleFactor": 1, "mobile": False}
        self.call("Emulation.setDeviceMetricsOverride", **screen)

    def evaluate(self, expression):
        settings = {"returnByValue": True, "awaitPromise": True}
        answer = self.call("Runtime.evaluate", expression=expression, **settings)
        assert "exceptionDetails" not in answer, answer
        return answer["result"].get("value")

    def settle(self):
        """Wait until the report's maps are unpacked, and the next frame is drawn."""
        deadline = time.monotonic() + _PATIENCE
        while not self.evaluate("'ready' in document.documentElement.dataset"):
            assert not self.console() and time.monotonic() < deadline, self.console()
            time.sleep(0.05)
        self.evaluate("new Promise(done => requestAnimationFrame(() => setTimeout(done)))")

    def box(self, selector):
        """Scroll to the element, and give its left, top, width and height in the window."""
        return self.evaluate(f"""{{
            const found = document.querySelector({json.dumps(selector)});
            found.scrollIntoView({{block: 'center'}});
            const box = found.getBoundingClientRect();
            [box.left, box.top, box.width, box.height]
        }}""")

    def mouse(self, kind, x, y, **more):
        self.call("Input.dispatchMouseEvent", type=f"mouse{kind}", x=x, y=y, **more)

    def click(self, selector, across=0.5, down=0.5, *, drag=None):
        """Press at these shares of the element's size, and let go after `drag` pixels."""
        left, top, width, height = self.box(selector)
        x, y = left + across * width, top + down * height
        self.mouse("Pressed", x, y, button="left", clickCount=1)
        if drag:
            x, y = x + drag[0], y + drag[1]
            self.mouse("Moved", x, y, button="left", buttons=1)
        self.mouse("Released", x, y, button="left", clickCount=1)
        self.settle()

    def press(self, *keys):
        for key in keys:
            text = {"Enter": "\r"}.get(key, key if len(key) == 1 else "")
            event = {"key": key, "windowsVirtualKeyCode": _KEY_CODES.get(key, 0)}
            self.call("Input.dispatchKeyEvent", type="keyDown", text=text, **event)
            self.call("Input.dispatchKeyEvent", type="keyUp", **event)
        self.settle()

    def requests(self):
        """Every address that was asked for, but the page's and `data:` ones."""
        urls = [event["request"]["url"] for event in self.seen("Network.requestWillBeSent")]
        return [url for url in urls if url != self.url and not url.startswith("data:")]

    def console(self):
        return self.seen(*_COMPLAINTS)

    def call(self, method, **parameters):
        message = {"id": 1, "method": method, "params": parameters, **self.session}
        self.process.stdin.write(json.dumps(message).encode() + b"\0")
        while "id" not in (answer := self.receive()):
            pass
        assert "error" not in answer, answer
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


@contextmanager
def chromium(folder):
    """A tab in a browser of its own, which keeps its profile in the folder."""
    command = [sys.executable, "-c", _LAUNCH, CHROMIUM, *_FLAGS, f"--user-data-dir={folder}"]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
    with subprocess.Popen(command, bufsize=0, **pipes) as process:
        try:
            yield Tab(process)
        finally:
            process.terminate()
