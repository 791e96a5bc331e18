import pytest
from typer.testing import CliRunner

from manyways.cli.app import app

# Three shortest paths from a to d, of length 4: through b, through c, and through both.
ROADS = "from,to,length,minutes\na,b,1,9\nb,d,3,9\na,c,2,1\nc,d,2,1\nb,c,1,9\na,d,5,7\n"


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Runs the command in a folder that holds roads.csv."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("COLUMNS", raising=False)
    (tmp_path / "roads.csv").write_text(ROADS)
    return lambda line, *more: CliRunner().invoke(app, [*line.split(), *more])
