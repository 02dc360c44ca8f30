"""Reading text as people save it, and writing it all or not at all."""

import codecs
import os
import stat
from pathlib import Path

from ltlcert.kernel import limits
from ltlcert.kernel.errors import InputError, LimitError, Span

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_text(path: str | os.PathLike[str], most_bytes: int = limits.TEXT_BYTES) -> Span:
    """The file's text, with bare newlines, from UTF-8, UTF-16, UTF-32 or Windows-1252."""
    try:
        with open(path, "rb") as file:
            data = file.read(most_bytes + 1)
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: can't be read: {getattr(error, 'strerror', None) or error}") from None
    if len(data) > most_bytes:
        raise LimitError(f"{path}: the file is larger than the limit of {most_bytes:,} bytes")
    try:
        text = _decode(data)
    except UnicodeDecodeError as error:
        cause = f"{path}: byte {error.start} is not valid {error.encoding}"
        raise InputError(cause, hint="save the file as UTF-8") from None
    if "\0" in text:
        raise InputError(f"{path}: this is not a text file", hint="save the file as UTF-8")
    return as_text(str(path), text)


def as_text(name: str, text: str) -> Span:
    """`text` with bare newlines, and without a byte-order mark or DOS's end-of-file mark."""
    return Span.whole(name, text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n"))


def _decode(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return data.decode(encoding)
    if data.count(0) * 4 > len(data):
        return data.decode("utf-16-le" if data[1::2].count(0) > data[::2].count(0) else "utf-16-be")
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError:
        return data.decode("cp1252", errors="replace")


def write_atomically(path: str | os.PathLike[str], content: str | bytes) -> None:
    """Replace the file in one step. After a failure the old file is untouched."""
    data = content.encode(errors="replace") if isinstance(content, str) else content
    target = Path(os.path.realpath(path))
    scratch = target.parent / f".ltlcert-{os.urandom(6).hex()}.tmp"
    try:
        if os.path.exists(path) and not os.path.isfile(path):
            Path(path).write_bytes(data)  # A pipe or a device is written to, never replaced.
            return
        try:
            with open(scratch, "xb") as file:
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
            if target.exists():
                scratch.chmod(stat.S_IMODE(target.stat().st_mode))
            scratch.replace(target)
        finally:
            scratch.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"{path}: can't be written: {error.strerror}") from None
