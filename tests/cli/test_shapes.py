"""A command prints a result by its shape, whichever family made it."""

from dataclasses import make_dataclass

import manyways as mw
from manyways.cli.flags import NO_OUTPUT
from manyways.cli.solving import TABLES, Job
from manyways.results.metadata import Shape


def test_every_shape_has_a_table():
    assert set(TABLES) == set(Shape)


def test_a_family_without_a_command_of_its_own_is_printed(tmp_path, capsys):
    search = make_dataclass("Search", ["k"])(k=2)
    Job(NO_OUTPUT, tmp_path / "items.txt").solve(mw.bases, search, mw.Matroid.uniform(3, 2))
    lines = capsys.readouterr().out.splitlines()
    assert lines[0] == "items.txt"
    assert lines[2].split() == ["#", "Weight", "Elements", "Only", "in", "this", "solution"]
    assert lines[-1].startswith("Both share 1 element: ")


def test_large_whole_coordinates_are_printed_in_full(run, tmp_path):
    (tmp_path / "times.csv").write_text("name,t\na,1700000000001\nb,1700000000555\n")
    assert "1,700,000,000,555" in run("disperse times.csv -k 2").stdout
