"""The saves that a run's ``progress`` function makes. One that fails for a moment must not end the run."""

from __future__ import annotations

import contextlib
import contextvars
import warnings
from collections.abc import Iterator
from pathlib import Path

from . import _files

_current: contextvars.ContextVar[Checkpoints | None] = contextvars.ContextVar("checkpoints", default=None)


def save(path: _files.PathLike, text: str) -> None:
    """Writes a file, as a checkpoint if the call comes from a run's ``progress``."""
    checkpoints = _current.get()
    if checkpoints is None:
        _files.write(path, text)
    else:
        checkpoints.save(_files.to_path(path).resolve(), text)


class Checkpoints:
    """The files of one run."""

    def __init__(self) -> None:
        self._saved: set[Path] = set()
        self._unsaved: dict[Path, str] = {}

    @contextlib.contextmanager
    def collecting(self) -> Iterator[None]:
        """Takes the saves that this thread makes meanwhile."""
        token = _current.set(self)
        try:
            yield
        finally:
            _current.reset(token)

    def save(self, path: Path, text: str) -> None:
        try:
            _files.write(path, text, waits=False)
        except OSError as error:
            # A path that has never worked is wrong, and the start of a run is the time to learn that.
            if path not in self._saved and not _files.is_in_use(error):
                raise
            is_news = path not in self._unsaved
            self._unsaved[path] = text
            if is_news:
                warnings.warn(f"{path} cannot be saved for now ({error.strerror}); the run goes on", stacklevel=4)
        else:
            self._unsaved.pop(path, None)
        self._saved.add(path)

    def close(self) -> None:
        """Tries the last saves again. An error here would cost the caller the report too, so it only warns."""
        for path, text in self._unsaved.items():
            try:
                _files.write(path, text)
            except OSError as error:
                advice = "it lacks the end of the run, so save the report again"
                warnings.warn(f"{path} still cannot be saved ({error.strerror}): {advice}", stacklevel=1)
