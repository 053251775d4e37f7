"""A queue of tasks, and the worker processes that do them. A worker that dies fails one task and is replaced."""

import asyncio
import math
import multiprocessing
import threading
import time
from collections import deque
from collections.abc import Callable
from concurrent.futures import Future
from typing import Any

import attrs

from .limits import COMPILING_S, Limits, Refusal
from .worker import ANSWER, STOP, work

WIND_UP_S = 5.0
"""How long a task has to end once it is told to. Then its worker is killed."""
_POLL_S = 0.05
"""How soon a wish to stop is passed on."""


@attrs.define(eq=False)
class Task:
    """A module's `function`, which a worker calls with its `Line` and the `arguments`. `hear` is given its news."""

    function: Callable[..., Any]
    arguments: tuple[Any, ...]
    hear: Callable[[dict[str, Any]], None] = lambda _: None
    answer: Future[Any] = attrs.field(factory=Future, init=False)
    """What the function returns, or a `Refusal`."""
    is_stopped: bool = attrs.field(default=False, init=False)


class Pool:
    """So many `workers`, behind a queue of the length that the `limits` give."""

    def __init__(self, workers: int, limits: Limits) -> None:
        self._limits = limits
        self._room = workers + limits.queue
        self._waiting: deque[Task] = deque()
        self._running: set[Task] = set()
        self._changed = threading.Condition()
        self._is_closed = False
        self._threads = [threading.Thread(target=self._serve, daemon=True) for _ in range(workers)]
        for thread in self._threads:
            thread.start()

    def check_room(self) -> None:
        """Refuse now if another task would be refused."""
        with self._changed:
            if self._is_closed:
                raise Refusal(503, "the service is shutting down; try again when it is back")
            if len(self._waiting) + len(self._running) >= self._room:
                raise Refusal(429, f"the queue is at its limit of {self._limits.queue} requests; try again shortly")

    def submit(self, task: Task) -> None:
        """Queue a `task`, or refuse it."""
        with self._changed:
            self.check_room()
            self._waiting.append(task)
            self._changed.notify()

    async def call(self, function: Callable[..., Any], *arguments: Any) -> Any:
        """What a worker's call of `function` with these `arguments` returns; its refusal is raised."""
        task = Task(function, arguments)
        self.submit(task)
        answer = await asyncio.shield(asyncio.wrap_future(task.answer))
        if isinstance(answer, Refusal):
            raise answer
        return answer

    def stop(self, task: Task) -> None:
        """Take a `task` out of the queue, or ask it to end."""
        with self._changed:
            task.is_stopped = True
            if task not in self._waiting:
                return
            self._waiting.remove(task)
        task.answer.set_result(Refusal(503, "the request was stopped before it began"))

    def close(self) -> None:
        """Stop every task, and return when the workers have ended."""
        with self._changed:
            self._is_closed = True
            for task in [*self._waiting, *self._running]:
                self.stop(task)
            self._changed.notify_all()
        for thread in self._threads:
            thread.join()

    def _serve(self) -> None:
        worker = _Worker(self._limits)
        while task := self._next():
            answer = worker.do(task)
            with self._changed:
                self._running.remove(task)
            task.answer.set_result(answer)
        worker.kill()

    def _next(self) -> Task | None:
        with self._changed:
            self._changed.wait_for(lambda: self._waiting or self._is_closed)
            if self._is_closed:
                return None
            self._running.add(task := self._waiting.popleft())
            return task


class _Worker:
    """The server's end of a worker process."""

    def __init__(self, limits: Limits) -> None:
        self._limits = limits
        self._start()

    def _start(self) -> None:
        context = multiprocessing.get_context("spawn")  # a fork would copy the server's socket and locks
        self._pipe, theirs = context.Pipe()
        with theirs:
            process = context.Process(target=work, args=(theirs, self._limits), daemon=True)
            process.start()
        self._process = process

    def kill(self) -> None:
        self._process.kill()
        self._process.join()
        self._pipe.close()

    def do(self, task: Task) -> Any:
        try:
            if not self._process.is_alive():
                self._start()
            return self._follow(task)
        except TimeoutError:
            reason = "the worker did not end in time, and was stopped; try a smaller problem"
        except (EOFError, OSError):
            reason = "the worker died, perhaps for lack of memory; send the request again, or a smaller one"
        self.kill()
        return Refusal(500, reason)

    def _follow(self, task: Task) -> Any:
        self._pipe.send((task.function, task.arguments))
        deadline = time.monotonic() + self._limits.seconds + COMPILING_S
        wound_up = math.inf
        while time.monotonic() < min(deadline, wound_up):
            if task.is_stopped and wound_up == math.inf:
                self._pipe.send(STOP)
                wound_up = time.monotonic() + WIND_UP_S
            if self._pipe.poll(_POLL_S):
                kind, content = self._pipe.recv()
                if kind == ANSWER:
                    return content
                task.hear(content)
        raise TimeoutError
