"""Shows the stages under way on one line of the terminal, which is erased when they end."""

import logging
import os
import time
from threading import Thread
from typing import TextIO

from pmgp_core.runtime import progress
from pmgp_core.runtime.words import printable

_ERASE = "\r\x1b[K"
_SECONDS_BETWEEN_FRAMES = 0.25


class LiveLine(logging.StreamHandler[TextIO]):
    """A log handler that prints messages above a line of progress, which it keeps redrawing."""

    def __init__(self, terminal: TextIO) -> None:
        super().__init__(terminal)
        self._shown = ""
        self.addFilter(lambda record: not hasattr(record, progress.IS_PROGRESS))
        progress.watchers.append(self._draw)
        Thread(target=self._keep_drawing, daemon=True).start()

    def emit(self, record: logging.LogRecord) -> None:
        self._show("")
        super().emit(record)

    def _keep_drawing(self) -> None:
        while True:
            time.sleep(_SECONDS_BETWEEN_FRAMES)
            self._draw()

    def _draw(self) -> None:
        assert self.lock is not None
        with self.lock:
            width = os.get_terminal_size(self.stream.fileno()).columns or 80
            self._show(printable("; ".join(map(str, progress.under_way[::-1])))[: width - 1])

    def _show(self, line: str) -> None:
        if line != self._shown:
            self._shown = line
            print(_ERASE + line, end="", file=self.stream, flush=True)
