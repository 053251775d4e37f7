"""Runs the real service on a free loopback port."""

import http.client
import json
import re
import subprocess
import sys
import time
from collections import namedtuple
from contextlib import closing, contextmanager

COMMAND = [sys.executable, "-c", "from voltwing.solving.cli import main; main()"]
PATIENCE_S = 600  # a first solve compiles


class Answer(namedtuple("Answer", "status headers content")):
    @property
    def json(self):
        return json.loads(self.content)


class Service(namedtuple("Service", "process port")):
    def ask(self, method, path, body=None, headers=None):
        with closing(http.client.HTTPConnection("127.0.0.1", self.port, timeout=PATIENCE_S)) as connection:
            data = json.dumps(body) if isinstance(body, dict) else body
            connection.request(method, path, data, {"Content-Type": "application/json", **(headers or {})})
            response = connection.getresponse()
            return Answer(response.status, response.headers, response.read())

    def submit(self, body, path="/v1/jobs"):
        answer = self.ask("POST", path, body)
        assert answer.status == 202, answer.content
        return f"/v1/jobs/{answer.json['id']}"

    def wait(self, job, until=lambda state: False):
        """The job's state once it has ended, or meets the condition."""
        deadline = time.monotonic() + PATIENCE_S
        while (state := self.ask("GET", job).json)["status"] in ("queued", "running") and not until(state):
            assert time.monotonic() < deadline
            time.sleep(0.05)
        return state


@contextmanager
def serving(folder, *options):
    command = [*COMMAND, "serve", "--port", "0", "--jobs", str(folder), "--workers", "1", *options]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            yield Service(process, int(re.search(r":(\d+)/", process.stdout.readline())[1]))
        finally:
            process.terminate()
