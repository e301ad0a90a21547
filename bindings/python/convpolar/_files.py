"""Reading and writing JSON files."""

import json
import os
import secrets
from pathlib import Path

from ._arguments import wrong_type

PathLike = str | os.PathLike[str]


def to_path(path: object) -> Path:
    if not isinstance(path, str | os.PathLike):
        raise wrong_type("path", "a string or a Path", path)
    return Path(path)


def read(path: PathLike) -> str:
    data = to_path(path).read_bytes()
    return data.decode(json.detect_encoding(data))


def write(path: PathLike, text: str) -> None:
    """Replaces the file whole or not at all."""
    target = to_path(path).resolve()
    temporary = target.with_name(f".convpolar-{secrets.token_hex(6)}")
    try:
        with temporary.open("x", encoding="utf-8") as file:
            file.write(text + "\n")
            file.flush()
            os.fsync(file.fileno())
        temporary.replace(target)
    finally:
        temporary.unlink(missing_ok=True)
