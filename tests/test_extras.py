import os
import shlex
import sys

import pytest

import manyways as mw
from manyways import extras
from tests.support.switches import files

CLONE = {"url": "file:///home/my%20work/manyways", "dir_info": {}}


@pytest.mark.skipif(os.name == "nt", reason="The paths and quotes are those of POSIX.")
@pytest.mark.parametrize(
    ("direct_url", "arguments"),
    [
        (CLONE, ["/home/my work/manyways[osm]"]),
        ({**CLONE, "dir_info": {"editable": True}}, ["--editable", "/home/my work/manyways[osm]"]),
        (
            {"url": "https://example.org/m", "vcs_info": {"vcs": "git"}},
            ["manyways[osm] @ git+https://example.org/m"],
        ),
        (
            {"url": "file:///home/m", "vcs_info": {"vcs": "git", "requested_revision": "v1"}},
            ["manyways[osm] @ git+file://localhost/home/m@v1"],
        ),
        ({"url": "https://example.org/m.whl"}, ["manyways[osm] @ https://example.org/m.whl"]),
    ],
)
def test_the_command_installs_from_the_same_place(switch, direct_url, arguments):
    switch(files.installed_from(direct_url))
    assert shlex.split(extras.install_command("osm")) == ["pip", "install", *arguments]


def test_an_unknown_origin_points_to_a_clone(switch):
    switch(files.installed_from(None))
    assert extras.install_command("osm") == 'pip install ".[osm]" in a clone of manyways'


@pytest.mark.parametrize(
    ("module", "extra", "use"),
    [
        ("pandas", "tables", lambda result: result.to_pandas()),
        ("networkx", "tables", lambda result: result.to_networkx()),
        ("networkx", "tables", lambda result: result[0].to_networkx()),
        ("matplotlib", "plot", lambda result: result.save("x.png")),
        ("plotly", "plot", lambda result: result.save("x.html")),
    ],
)
def test_a_missing_extra_names_the_command(monkeypatch, switch, tmp_path, module, extra, use):
    result = mw.paths(mw.Graph.from_edges([0], [1]), 0, 1, 1)
    switch(files.installed_from(CLONE))
    monkeypatch.chdir(tmp_path)
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(mw.InputError, match=rf"needs {module}.*pip install .*manyways\[{extra}\]"):
        use(result)
