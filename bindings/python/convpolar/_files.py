"""Reading and writing JSON files."""

import errno
import json
import os
import secrets
import time
from pathlib import Path

from ._arguments import wrong_type

PathLike = str | os.PathLike[str]

# Some file systems, such as network shares on macOS, have no fsync.
_NO_SYNC = (errno.ENOTSUP, errno.EOPNOTSUPP, errno.EINVAL)
# The seconds between tries to replace a file. Windows refuses that while another program has it open.
_PAUSES = (0.05, 0.15, 0.3, 0.5, 1.0)


def to_path(path: object) -> Path:
    if not isinstance(path, str | os.PathLike):
        raise wrong_type("path", "a string or a Path", path)
    return Path(path)


def read(path: PathLike) -> str:
    data = to_path(path).read_bytes()
    return data.decode(json.detect_encoding(data))


def write(path: PathLike, text: str, *, waits: bool = True) -> None:
    """Replaces the file whole or not at all. If it ``waits``, it gives a file in use two seconds to come free."""
    target = to_path(path).resolve()
    temporary = target.with_name(f".convpolar-{secrets.token_hex(6)}")
    try:
        with temporary.open("x", encoding="utf-8") as file:
            file.write(text + "\n")
            file.flush()
            _sync(file.fileno())
        _replace(temporary, target, _PAUSES if waits else ())
    finally:
        temporary.unlink(missing_ok=True)


def is_in_use(error: OSError) -> bool:
    """Whether an error of ``write`` says that the new file was written, but could not replace the old one."""
    return isinstance(error, PermissionError) and error.filename2 is not None


def _sync(descriptor: int) -> None:
    try:
        os.fsync(descriptor)
    except OSError as error:
        if error.errno not in _NO_SYNC:
            raise


def _replace(source: Path, target: Path, pauses: tuple[float, ...]) -> None:
    for pause in pauses:
        try:
            os.replace(source, target)
            return
        except PermissionError:
            time.sleep(pause)
    os.replace(source, target)
