"""The records of the releases, and the files that each release wrote."""

import hashlib
import json
from dataclasses import dataclass
from pathlib import Path

import pytest

RECORDS = Path(__file__).parent / "releases"
DATA = Path(__file__).parents[1] / "data"


@dataclass(frozen=True)
class Release:
    version: str
    record: dict

    @property
    def folder(self):
        return DATA / self.record["folder"]


RELEASES = [
    Release(path.stem, json.loads(path.read_bytes())) for path in sorted(RECORDS.glob("*.json"))
]


def only(version):
    """Mark a test that takes `release` or `upgraded` as one for the files of a single release."""
    (release,) = (release for release in RELEASES if release.version == version)
    return pytest.mark.parametrize("release", [release], ids=[version])


def checksums(folder):
    """A digest of each file in and below a folder, by its relative path."""
    return {
        path.relative_to(folder).as_posix(): hashlib.sha256(path.read_bytes()).hexdigest()[:16]
        for path in sorted(folder.rglob("*"))
        if path.is_file()
    }
