"""File operations that survive a crash: write aside, flush, then rename into place."""

import hashlib
import os
import shutil
from pathlib import Path


def sha256_of(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def flush(path: Path) -> None:
    """Force a file, or a folder's list of names, onto the disk."""
    descriptor = os.open(path, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


def move_into_place(finished: Path, destination: Path) -> None:
    """Atomically rename a file or a flat folder, with its content on disk before its name is."""
    for file in finished.iterdir() if finished.is_dir() else ():
        flush(file)
    flush(finished)
    destination.parent.mkdir(parents=True, exist_ok=True)
    finished.replace(destination)
    flush(destination.parent)


def replace_text(path: Path, text: str) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    aside = path.with_name(f".{path.name}.{os.getpid()}")
    aside.write_text(text, encoding="utf-8")
    move_into_place(aside, path)


def fresh_folder(path: Path) -> Path:
    """An empty folder, cleared of whatever a killed process left there. Hold its lock while using it."""
    shutil.rmtree(path, ignore_errors=True)
    path.mkdir(parents=True)
    return path
