"""The streams of a compound file ([MS-CFB]), the container of xls and of encrypted workbooks."""

import struct
from collections.abc import Sequence

SIGNATURE = b"\xd0\xcf\x11\xe0"

_LAST_SECTOR = 0xFFFFFFFA  # higher numbers are markers, such as the end of a chain
_ENTRY_BYTES = 128
_MINI_SECTOR_BYTES = 64
_MINI_STREAM_BYTES = 4096  # shorter streams lie in small sectors inside the root's stream


class CompoundFile:
    """A damaged file raises `ValueError`, `IndexError` or `struct.error`."""

    def __init__(self, content: bytes) -> None:
        self._sector_bytes = 1 << struct.unpack_from("<H", content, 30)[0]
        self._sectors = content[self._sector_bytes :]
        header = struct.unpack_from("<9I", content, 40)
        directory_start, self._mini_table_start, more = header[2], header[5], header[7]
        sector_counts = header[0], header[1], header[6], header[8]
        if max(sector_counts) * self._sector_bytes > len(content):
            raise ValueError("more sectors than bytes")  # calamine would try to allocate them
        self._table = self._allocation_table(_numbers(content[76:512]), more)
        directory = self._chain(directory_start)
        self._entries: dict[str, tuple[int, int]] = {}  # first sector and length, by name
        for at in range(0, len(directory), _ENTRY_BYTES):
            name = directory[at : at + 64].decode("utf-16-le", "replace").partition("\0")[0]
            start, length = struct.unpack_from("<2I", directory, at + 116)
            self._entries.setdefault(name.lower(), (start, length))
        self._root_start = struct.unpack_from("<I", directory, 116)[0]

    def __contains__(self, name: str) -> bool:
        return name in self._entries

    def stream(self, name: str) -> bytes:
        """By its name in lower case."""
        start, length = self._entries[name]
        if length >= _MINI_STREAM_BYTES:
            return self._chain(start)[:length]
        mini_table = _numbers(self._chain(self._mini_table_start))
        mini_sectors = self._chain(self._root_start)
        return _joined(mini_sectors, _MINI_SECTOR_BYTES, mini_table, start)[:length]

    def _allocation_table(self, sectors: list[int], more: int) -> list[int]:
        """Which sector follows each. The header lists the table's first `sectors`."""
        while more <= _LAST_SECTOR:
            *listed, more = _numbers(_sector(self._sectors, self._sector_bytes, more))
            sectors += listed
            if len(sectors) > len(self._sectors) // self._sector_bytes + 512:
                raise ValueError("the list of sectors loops")
        used = (number for number in sectors if number <= _LAST_SECTOR)
        return _numbers(b"".join(_sector(self._sectors, self._sector_bytes, n) for n in used))

    def _chain(self, start: int) -> bytes:
        return _joined(self._sectors, self._sector_bytes, self._table, start)


def _joined(sectors: bytes, size: int, table: Sequence[int], number: int) -> bytes:
    parts: list[bytes] = []
    while number <= _LAST_SECTOR:
        if len(parts) * size > len(sectors):
            raise ValueError("a chain of sectors loops")
        parts.append(_sector(sectors, size, number))
        number = table[number]
    return b"".join(parts)


def _sector(sectors: bytes, size: int, number: int) -> bytes:
    return sectors[number * size : (number + 1) * size]


def _numbers(content: bytes) -> list[int]:
    return [number for (number,) in struct.iter_unpack("<I", content)]
