"""Write a results folder, one run at a time."""

from pathlib import Path

from filelock import FileLock

from windbench._cube.results import Results
from windbench._errors import InputError
from windbench._files import writable_folder
from windbench._run.cache import FOLDER
from windbench._run.output import write_folder


def publish(results: Results, folder: Path) -> list[Path]:
    """Write the folder's files and return their paths. Two runs never mix theirs."""
    try:
        with FileLock(writable_folder(folder / FOLDER) / "lock"):
            # Under the lock, these can only be what a killed run left.
            for leftover in folder.glob(".partial-*"):
                leftover.unlink(missing_ok=True)
            return write_folder(results, folder)
    except OSError as error:
        raise InputError(
            f"Cannot write to {folder}: {error.strerror}. Choose another folder."
        ) from error
