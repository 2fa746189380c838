"""Read a user's file within the size limit, and decode it by detecting its encoding."""

import codecs
import re
from pathlib import Path

from mrplan.errors import InputError
from mrplan.limits import MAX_FILE_BYTES

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_NOT_TEXT = re.compile(r"[\x00-\x08\x0e-\x1f]")


def read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            too_large = path.stat().st_size > MAX_FILE_BYTES
            content = b"" if too_large else file.read(MAX_FILE_BYTES + 1)
    except (OSError, ValueError) as error:
        reason = "it is a folder" if path.is_dir() else getattr(error, "strerror", error)
        raise InputError(f"{path}: cannot be read ({reason}). Check the path.") from error
    if too_large or len(content) > MAX_FILE_BYTES:
        limit = MAX_FILE_BYTES // 2**20
        raise InputError(f"{path}: is larger than the limit of {limit} MB. Keep only the table.")
    return content


def decode(content: bytes, path: Path, notes: list[str]) -> str:
    """A file's bytes as text. Raises `InputError` if they are not text.

    A byte-order mark decides the encoding. Without one, the candidates are UTF-16 (known by its
    zero bytes), UTF-8, GBK and Windows-1252. The last two get a warning in `notes`.
    """
    encoding = next((name for mark, name in _MARKS if content.startswith(mark)), None)
    encoding = encoding or _unmarked_encoding(content)
    try:
        text = content.decode(encoding).lstrip("\ufeff").rstrip("\x1a\0")
    except UnicodeDecodeError:
        text = content.decode(encoding, "replace").replace("\ufffd", "\0")
    if found := _NOT_TEXT.search(text):
        line = text.count("\n", 0, found.start()) + 1
        mend = "Save it as CSV in UTF-8, or as .xlsx"
        raise InputError(f"{path}: is not readable as text, at line {line}. {mend}.")
    if encoding in ("gb18030", "cp1252"):
        page = "GBK" if encoding == "gb18030" else "Windows-1252"
        notes.append(f"{path.name} was read as {page}. If names look wrong, save it as UTF-8.")
    return text


def printable(label: str) -> str:
    """The label with a space for each line break or control character, so it is safe to show."""
    return "".join(c if c.isprintable() else " " for c in label)


def _unmarked_encoding(content: bytes) -> str:
    start = content[:4000].rstrip(b"\0")
    if start.count(0) > len(start) / 8:
        return "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    try:
        content.decode("utf-8")
    except UnicodeDecodeError:
        return "gb18030" if _reads_as_chinese(content) else "cp1252"
    return "utf-8"


def _reads_as_chinese(content: bytes) -> bool:
    """Whether bytes that are not UTF-8 are more likely GBK than Windows-1252.

    Western text often decodes as GBK too, but into rare characters stuck inside Latin words.
    """
    try:
        text = content.decode("gb18030")
    except UnicodeDecodeError:
        return False
    foreign = "".join(re.findall(r"[^\x00-\x7f]+", text))
    common = len(foreign.encode("gb2312", "ignore")) // 2
    stuck = len(re.findall(r"(?<=[A-Za-z])[\u4e00-\u9fff](?![^\x00-\x7f])", text))
    return common - stuck > len(foreign) / 2
