"""The examples in the manual, run as they are printed."""

from support import files_in, make_domain, run


def test_the_polite_server(tmp_path):
    make_domain(tmp_path, files_in("docs/reference/hub.md"))
    _, turns, _ = run("chat", "coffee", "--script", "polite.pgm", stdin="a mocha", cwd=tmp_path)
    assert turns[1]["say"] == "Dear guest, what size would you like?"


def test_the_coffee_transcript(tmp_path):
    make_domain(tmp_path, files_in("docs/reference/testing.md"))
    status, results, _ = run("test", "coffee", "orders.chat", cwd=tmp_path)
    assert (status, len(results)) == (0, 2)
