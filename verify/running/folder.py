"""A folder of results. Files appear whole or not at all, and a journal says which were written, and from what."""

import hashlib
import json
import os
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from pydantic import TypeAdapter

from verify.papers.files import InputError
from verify.running.tally import Tally

JOURNAL = ".epiverify"
WRITTEN = "written.txt"


@dataclass(frozen=True)
class Record:
    """What a run needs to know of a paper that is done. It is kept as JSON, so reading it runs nothing."""

    fingerprint: str
    tally: Tally
    ids: list[str]
    digests: dict[str, str]  # of its files
    entry: Any = None  # its line in the index of errata


def digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def written_in(folder: Path) -> set[str]:
    """The files that earlier runs put in a folder, by their paths within it."""
    try:
        return set((folder / JOURNAL / WRITTEN).read_text(encoding="utf-8").splitlines())
    except (OSError, ValueError):
        return set()


def write_whole(path: Path, data: bytes) -> None:
    part = path.with_name(f".{path.name}.part")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        part.unlink(missing_ok=True)
        part.write_bytes(data)
        part.replace(path)
    except OSError as error:
        raise InputError(f"cannot be written: {error.strerror}", str(path)) from None
    finally:
        with suppress(OSError):
            part.unlink()


class Folder:
    def __init__(self, path: Path, inputs: Sequence[Path]) -> None:
        self.path, self.written = path, written_in(path)
        self.inputs = {os.path.realpath(file) for file in inputs}
        self.holds_sources = os.path.realpath(path) in {os.getcwd(), *map(os.path.dirname, self.inputs)}
        try:
            (path / JOURNAL).mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"cannot be the folder for results: {error.strerror}", str(path)) from None

    def write(self, files: Mapping[str, bytes]) -> None:
        for name in files:
            path = self.path / name
            foreign = self.holds_sources and name not in self.written and os.path.exists(path)
            if foreign or os.path.realpath(path) in self.inputs:
                raise InputError("a result would replace this file of yours; name another folder with --out", str(path))
        if not self.written.issuperset(files):
            self.written.update(files)
            write_whole(self.path / JOURNAL / WRITTEN, "".join(f"{name}\n" for name in sorted(self.written)).encode())
        for name, data in files.items():
            write_whole(self.path / name, data)

    def keep(self, name: str, record: Record, files: Mapping[str, bytes]) -> None:
        self.write(files)
        write_whole(self.path / JOURNAL / f"{name}.json", json.dumps(asdict(record)).encode())

    def recall(self, name: str) -> Record | None:
        """A paper's record, if it can be read and its files are as they were written."""
        with suppress(OSError, ValueError):
            record = RECORD.validate_json((self.path / JOURNAL / f"{name}.json").read_bytes())
            if all(
                (self.path / file).is_file() and digest((self.path / file).read_bytes()) == known
                for file, known in record.digests.items()
            ):
                return record
        return None


RECORD = TypeAdapter(Record)
