import pytest

from hub.errors import SourceError
from hub.sources import MAX_INCLUDE_DEPTH, read_lines, read_text


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
def test_text_reads_the_same_however_it_was_saved(tmp_path, encoding, newline):
    text = "Prompt: “café, señor?”\nsecond line\n"
    (tmp_path / "f").write_bytes(text.replace("\n", newline).encode(encoding))
    assert read_text(tmp_path / "f") == text


def test_a_binary_file_is_named_as_such(tmp_path):
    (tmp_path / "f").write_bytes(b"PK\x03\x04\x00\x81 and so on")
    with pytest.raises(SourceError, match="not a text file"):
        read_text(tmp_path / "f")


def test_a_stray_nul_is_found_by_its_line(write):
    with pytest.raises(SourceError, match="line 2 has a NUL character"):
        read_text(write("f", "a first line\nand a second\0 one\n"))


def test_included_lines_keep_their_own_place(write):
    inner = write("sub/inner", "one\n#include deeper")
    deeper = write("sub/deeper", "two")
    lines = [(str(place), line) for place, line in read_lines(write("outer", "#include sub/inner"))]
    assert lines == [(f"{inner}:1", "one"), (f"{deeper}:1", "two")]


def test_includes_that_fail_are_blamed_on_their_line(write):
    with pytest.raises(SourceError, match=r"a:2: cannot read .*nowhere"):
        list(read_lines(write("a", "\n#include nowhere")))
    write("c", "#include b")
    with pytest.raises(SourceError, match="c:1: b includes itself"):
        list(read_lines(write("b", "#include c")))


def test_include_depth_is_limited(write):
    paths = [write(f"{n}", f"#include {n + 1}") for n in range(MAX_INCLUDE_DEPTH + 1)]
    write(f"{MAX_INCLUDE_DEPTH + 1}", "end")
    assert [line for _, line in read_lines(paths[1])] == ["end"]
    with pytest.raises(SourceError, match="deeper than the limit of 16"):
        list(read_lines(paths[0]))


def test_a_stray_byte_does_not_turn_utf8_into_nonsense(tmp_path):
    (tmp_path / "f").write_bytes("café\n".encode() + "señor".encode("cp1252"))
    with pytest.raises(SourceError, match="f:2: this line is not UTF-8"):
        read_text(tmp_path / "f")


def test_a_loop_of_links_is_a_file_that_cannot_be_read(write):
    path = write("main", "\n#include loop")
    path.with_name("loop").symlink_to("loop")
    with pytest.raises(SourceError, match=r"main:2: cannot read .*loop"):
        list(read_lines(path))
