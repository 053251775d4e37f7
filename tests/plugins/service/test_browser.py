"""Drives the page in Chromium, over its debugging pipe, against the real server."""

import json
import os
import shutil
import subprocess
import time
from itertools import count

import openpyxl
import pytest
from serving import PATIENCE_S, serving

pytest.importorskip("fastapi")

CHROMIUM = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
QUIET = [f"--disable-{part}" for part in ("gpu", "quic", "background-networking", "component-update", "sync")]
TOKEN = "only-for-this-test"
MARKUP = "<img src=x onerror=alert(1)>"
LIST = f"Name,Up,Lon,Weight,{MARKUP}\nYard,50,8,,\nMill,50.05,8,300,{MARKUP}\nFarm,50,8.1,300,\nInn,49.95,8.05,300,\n"


def wait_for(condition, explain=str):
    end = time.monotonic() + PATIENCE_S
    while not (value := condition()):
        assert time.monotonic() < end, explain()
        time.sleep(0.1)
    return value


class Tab:
    def __init__(self, process):
        self.process = process
        self.numbers = count(1)
        self.events = []
        self.session = {}
        target = self.call("Target.createTarget", url="about:blank")
        self.session = self.call("Target.attachToTarget", flatten=True, **target)
        self.call("Runtime.enable")
        self.call("Log.enable")

    def call(self, method, **params):
        number = next(self.numbers)
        request = {"id": number, "method": method, "params": params, **self.session}
        self.process.stdin.write(json.dumps(request).encode() + b"\0")
        self.process.stdin.flush()
        while (message := self.receive()).get("id") != number:
            self.events.append(message)
        return message["result"]

    def receive(self):
        text = bytearray()
        while (byte := self.process.stdout.read(1)) != b"\0":
            assert byte, "Chromium has ended"
            text += byte
        return json.loads(text)

    def run(self, script):
        script = f"{{ const $ = (selector) => document.querySelector(selector); {script} }}"
        return self.call("Runtime.evaluate", expression=script, returnByValue=True, userGesture=True)["result"].get(
            "value"
        )

    def until(self, script):
        return wait_for(lambda: self.run(script), lambda: self.run("document.body.innerText"))

    def shows(self, selector, words):
        self.until(f"$({selector!r}).textContent.includes({words!r})")

    def click(self, selector):
        self.until(f"$({selector!r}).checkVisibility() && !$({selector!r}).disabled")
        self.run(f"$({selector!r}).click()")

    def enter(self, selector, value):
        self.run(
            f"$({selector!r}).value = {value!r}; $({selector!r}).dispatchEvent(new Event('change', {{bubbles: true}}))"
        )

    def drop(self, name, text):
        self.run(f"""const dataTransfer = new DataTransfer();
            dataTransfer.items.add(new File([{text!r}], {name!r}));
            $("#drop").dispatchEvent(new DragEvent("drop", {{dataTransfer, bubbles: true}}))""")


@pytest.fixture
def tab(tmp_path):
    if CHROMIUM is None or os.name != "posix":
        pytest.skip("needs chromium and a POSIX shell")
    flags = [
        "--headless",
        "--no-first-run",
        "--remote-debugging-pipe",
        f"--user-data-dir={tmp_path / 'profile'}",
        *QUIET,
    ]
    flags += ["--no-sandbox"] * (os.geteuid() == 0)
    command = ["sh", "-c", 'exec "$@" 3<&0 4>&1 >/dev/null', "sh", CHROMIUM, *flags]  # it talks on 3 and 4
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        try:
            yield Tab(process)
        finally:
            process.terminate()


@pytest.fixture
def address(tmp_path):
    with serving(tmp_path / "jobs", "--token", TOKEN) as service:
        yield f"http://127.0.0.1:{service.port}/"


def test_a_dispatcher_gets_from_a_list_to_the_sheets(tab, address, tmp_path):
    tab.call("Browser.setDownloadBehavior", behavior="allow", downloadPath=str(tmp_path))
    tab.call("Page.navigate", url=address)
    tab.until("$('#example') && document.readyState === 'complete'")
    tab.click("#example")
    tab.until("$('#sign-in').open")
    tab.enter("#token", TOKEN)
    tab.click("#sign-in button")
    tab.shows("#summary", "example.csv has 20 stops and 4 chargers")

    tab.drop("monday.csv", LIST)
    tab.shows("#error", "monday.csv: the header in row 1 lacks lat")
    tab.enter("#columns tr:nth-child(2) select", "lat")
    tab.shows("#error", "under Depot")
    tab.enter("#depot", "Yard")
    tab.shows("#summary", "monday.csv has 3 stops")
    tab.shows("#columns", MARKUP)
    assert tab.run("document.images.length") == 0

    tab.enter("[name='truck.capacity_kg']", "650")
    tab.click("#has-drone")
    tab.enter("#seconds", "200")
    tab.click("#plan")
    tab.shows("#progress", "the best plan costs")
    tab.click("#stop")
    tab.shows("#progress", "Stopped.")
    tab.until("$('#report').contentDocument.querySelector('#map .marker.depot') !== null")
    tab.click("[data-route='plan.xlsx']")
    wait_for((tmp_path / "monday-plan.xlsx").exists)

    book = openpyxl.load_workbook(tmp_path / "monday-plan.xlsx")
    vans = [{cell for row in sheet.values for cell in row} for sheet in book if sheet.title.startswith("Van ")]
    loads = sorted(sorted(cells & {"Mill", "Farm", "Inn"}) for cells in vans)
    assert sorted(map(len, loads)) == [1, 2] and set().union(*loads) == {"Mill", "Farm", "Inn"}  # 900 kg need two vans
    assert tab.run("$('#error').textContent") == ""
    logged = [event["params"]["entry"] for event in tab.events if event.get("method") == "Log.entryAdded"]
    assert not [entry for entry in logged if entry["source"] == "security"]
    assert not [event for event in tab.events if event.get("method") == "Runtime.exceptionThrown"]
