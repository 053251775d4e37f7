"""A worker process. It does one task after another, and so keeps its kernels loaded."""

import os
import signal
import threading
import traceback
import warnings
from collections.abc import Callable
from multiprocessing.connection import Connection
from queue import SimpleQueue
from typing import Any

import attrs

import voltwing as vw

from .limits import Limits, Refusal

STOP = "stop"
NEWS = "news"
ANSWER = "answer"


@attrs.frozen
class Line:
    """What a task has of the server: its `limits`, a way to `tell` it news, and its wish that the task `stop`."""

    limits: Limits
    tell: Callable[[dict[str, Any]], None]
    stop: threading.Event


def work(server: Connection, limits: Limits) -> None:
    """Answer each task that the `server` sends, within the `limits`, until the server is gone."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the server, which winds the jobs up
    warnings.simplefilter("ignore", UserWarning)  # doubts about a problem reach its sender as notes
    line = Line(limits, lambda news: server.send((NEWS, news)), threading.Event())
    inbox: SimpleQueue[Any] = SimpleQueue()
    threading.Thread(target=_listen, args=(server, inbox, line.stop), daemon=True).start()
    while True:
        function, arguments = inbox.get()
        server.send((ANSWER, _answer(function, line, arguments)))


def _listen(server: Connection, inbox: SimpleQueue[Any], stop: threading.Event) -> None:
    try:
        while True:
            if (message := server.recv()) == STOP:
                stop.set()
            else:
                stop.clear()
                inbox.put(message)
    finally:
        os._exit(0)


def _answer(function: Callable[..., Any], line: Line, arguments: tuple[Any, ...]) -> Any:
    try:
        return function(line, *arguments)
    except Refusal as refusal:
        return refusal
    except vw.InputError as error:
        return Refusal(400, str(error))
    except Exception as error:
        traceback.print_exc()
        return Refusal(500, f"the service failed with {type(error).__name__}; its log says more")
