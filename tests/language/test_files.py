import os

import pytest

from ltlcert.kernel.errors import InputError, LimitError, Span
from ltlcert.language.files import read_text, write_atomically


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_text_reads_the_same_in_each_encoding(tmp_path, encoding):
    (tmp_path / "m").write_bytes("# café × 2\r\nstate x\r\n".encode(encoding))
    assert read_text(tmp_path / "m").text == "# café × 2\nstate x\n"


def test_a_large_or_binary_file_is_refused(tmp_path):
    (tmp_path / "m").write_bytes(b"state x\0 and more text")
    with pytest.raises(LimitError, match="larger than"):
        read_text(tmp_path / "m", most_bytes=5)
    with pytest.raises(InputError, match="not a text file"):
        read_text(tmp_path / "m")


def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    (tmp_path / "proof").write_text("old")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(InputError, match="No space"):
        write_atomically(tmp_path / "proof", "new")
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("proof", "old")]


def test_writing_through_a_link_keeps_the_link_and_the_mode(tmp_path):
    (tmp_path / "real").write_text("old")
    (tmp_path / "real").chmod(0o600)
    (tmp_path / "link").symlink_to("real")
    write_atomically(tmp_path / "link", "new")
    assert (tmp_path / "link").is_symlink()
    assert ((tmp_path / "real").read_text(), (tmp_path / "real").stat().st_mode & 0o777) == ("new", 0o600)


def test_an_error_shows_its_place_and_no_control_characters():
    error = InputError("no \x1b[31m", Span("m.dyn", "state x\nx' = y + 1\n", 13, 14), "a hint")
    assert str(error).splitlines() == ["m.dyn:2:6: no  [31m", "    x' = y + 1", "         ^", "hint: a hint"]
