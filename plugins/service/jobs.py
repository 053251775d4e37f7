"""The jobs: in memory while they are under way, and files in a folder from the start."""

import json
import logging
import os
import re
import secrets
import tempfile
import threading
from contextlib import suppress
from pathlib import Path
from typing import Any

import attrs

import voltwing as vw

from .bodies import Document, SearchBody
from .limits import MOST_KEPT, Refusal
from .pool import Pool, Task
from .searching import search

_ID = re.compile("[0-9a-f]{32}")
_STATE = ".job.json"
_REQUEST = ".request.json"
_CUT_SHORT = "the service ended before the job did; send it again"


@attrs.frozen
class _Job:
    state: Document
    task: Task
    ended: threading.Event = attrs.field(factory=threading.Event)


class Jobs:
    """The jobs in a `folder`, which a `pool` solves."""

    def __init__(self, folder: Path, pool: Pool) -> None:
        self._folder = folder
        self._pool = pool
        self._live: dict[str, _Job] = {}

    def add(self, kind: type[SearchBody], data: bytes) -> str:
        """Queue a job for the body of this `kind` in `data`, and return its id."""
        id = secrets.token_hex(16)
        progress = {"seconds": 0.0, "share": 0.0, "objective": None, "iterations": 0}
        state: Document = {"id": id, "status": "queued", "progress": progress, "plan": None, "error": None, "notes": []}
        job = self._live[id] = _Job(state, Task(search, (kind, data), state.update))
        try:
            self._write(id, _REQUEST, data)
            self._write(id, _STATE, json.dumps(state | {"status": "failed", "error": _CUT_SHORT}))  # until it ends
            self._pool.submit(job.task)
        except Refusal:
            del self._live[id]
            self._remove(id)
            raise
        job.task.answer.add_done_callback(lambda answer: self._finish(id, job, answer.result()))
        return id

    def state(self, id: str) -> Document:
        """What is known of the job with this `id`."""
        job = self._live.get(id)
        return dict(job.state) if job else json.loads(self._read(id, _STATE))

    def request(self, id: str) -> bytes:
        """The body that made the job with this `id`."""
        return self._read(id, _REQUEST)

    def cancel(self, id: str) -> None:
        """Stop the job with this `id` if it is under way, and return when it has ended."""
        if job := self._live.get(id):
            self._pool.stop(job.task)
            job.ended.wait()

    def _finish(self, id: str, job: _Job, answer: Any) -> None:
        """The file is written before anyone is told, so that a job that was seen to end outlives the server."""
        is_refused = isinstance(answer, Refusal)
        last = {"status": "failed", "error": answer.message} if is_refused else {"status": "done", **answer}
        if job.task.is_stopped:
            last |= {"status": "cancelled", "error": None}
        try:
            self._write(id, _STATE, json.dumps(job.state | last))
            del self._live[id]
            self._make_room()
        except Refusal:
            last["notes"] = [*last.get("notes", ()), "The job could not be saved, and will not outlive a restart."]
        finally:
            job.state.update(last)
            job.ended.set()

    def _make_room(self) -> None:
        with suppress(OSError):  # another thread is at it
            ids = [path.name.removesuffix(_STATE) for path in self._folder.glob(f"*{_STATE}")]
            ended = [id for id in ids if _ID.fullmatch(id) and id not in self._live]
            for id in sorted(ended, key=lambda id: os.path.getmtime(self._folder / (id + _STATE)))[:-MOST_KEPT]:
                self._remove(id)

    def _remove(self, id: str) -> None:
        for suffix in _STATE, _REQUEST:
            with suppress(OSError):
                (self._folder / (id + suffix)).unlink()

    def _read(self, id: str, suffix: str) -> bytes:
        if _ID.fullmatch(id):
            with suppress(FileNotFoundError):
                return (self._folder / (id + suffix)).read_bytes()
        raise Refusal(404, "there is no such job; use the id that POST /v1/jobs gave")

    def _write(self, id: str, suffix: str, content: str | bytes) -> None:
        try:
            vw.write_file(self._folder / (id + suffix), content)
        except vw.InputError as error:
            logging.getLogger(__name__).error("%s", error)
            raise Refusal(507, "the job cannot be saved; the service's log says why") from None


def prepare(folder: Path) -> None:
    """Make the `folder` for jobs, or refuse it. Only its owner may read it, as it holds customers' addresses."""
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        raise vw.InputError(f"cannot keep jobs in {folder}: {error.strerror}; name another with --jobs") from None
