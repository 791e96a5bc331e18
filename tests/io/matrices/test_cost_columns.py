"""A matrix of costs among names, identifiers and remarks, in files and in data frames."""

import warnings

import numpy as np
import pandas as pd
import polars as pl
import pytest
from scipy.optimize import linear_sum_assignment
from typer.testing import CliRunner

import manyways as mw
from manyways.cli.app import app
from manyways.io.matrices.costs import CostOptions, read_costs

COLUMNS = {
    "Nurse": ["Ida", "Jon", "Kim"],
    "Ward A": [21, 30, 26],
    "Ward B": [25, 22, 29],
    "Lab": [28, 27, 20],
    "ID": [1, 2, 3],
    "Staff no.": [7, 4, 19],
    "employeeId": [12, 3, 5],
    "Remarks": ["new", None, "part time"],
    "Notes": [None, "2024", None],
    "Team": ["red", "blue", "red"],
    "Badge": [3, 9, 4],
    "Kennung": [4, 5, 6],
}
JOBS = ["Ward A", "Ward B", "Lab"]


def optimum(jobs):
    costs = np.array([COLUMNS[job] for job in jobs]).T
    return costs[linear_sum_assignment(costs)].sum()


def table(heading):
    return {name: COLUMNS[name] for name in heading.replace("*", ",".join(JOBS)).split(",")}


@pytest.fixture(params=["csv", "xlsx", "parquet", "pandas", "polars"])
def solve(request, tmp_path):
    def solved(heading):
        frame, path = pd.DataFrame(table(heading)), tmp_path / f"c.{request.param}"
        if request.param in ("pandas", "polars"):
            costs = frame if request.param == "pandas" else pl.DataFrame(table(heading))
        else:
            save = {"csv": frame.to_csv, "xlsx": frame.to_excel, "parquet": frame.to_parquet}
            save[request.param](path, index=False)
            costs = read_costs(path, CostOptions()).costs
        with warnings.catch_warnings(record=True, action="always") as met:
            result = mw.assignments(costs, 1)
        assert [str(warning.message) for warning in met] == list(result.notes)
        return result

    return solved


@pytest.mark.parametrize(
    ("heading", "warned_of"),
    [
        ("Nurse,*", None),
        ("*,Nurse", None),
        ("Nurse,*,Remarks", None),
        ("Nurse,Remarks,*,Notes", None),
        ("*,Remarks,Nurse", None),
        ("Remarks,*,Nurse", None),
        ("Nurse,ID,*", "ID"),
        ("Nurse,*,Staff no.", "Staff no."),
        ("employeeId,*,Nurse", ""),
        ("ID,Nurse,*,Remarks", ""),
        ("Nurse,Team,*", "Team"),
    ],
)
def test_only_the_jobs_are_assigned(solve, heading, warned_of):
    result = solve(heading)
    assert result.best_weight == optimum(JOBS)
    assert result[0].edges == list(zip(COLUMNS["Nurse"], JOBS, strict=True))
    if warned_of != "":  # In a file, a first column of ids gets no warning.
        assert [f'"{warned_of}"' in note for note in result.notes] == [True] * bool(warned_of)


@pytest.mark.parametrize("heading", ["ID,*", "*,ID"])
def test_ids_name_the_rows_where_nothing_else_does(solve, heading):
    assert solve(heading)[0].edges == list(zip(COLUMNS["ID"], JOBS, strict=True))


@pytest.mark.parametrize("name", ["Badge", "Kennung"])
def test_a_column_that_may_describe_the_rows_is_assigned_with_a_warning(solve, name):
    result = solve(f"Nurse,{name},*")
    assert result.best_weight == optimum([name, *JOBS])
    assert f'"{name}"' in result.notes[0]


def test_a_list_in_a_frame_is_no_matrix():
    for who in ["a", "b"], ["a", "a"]:
        with pytest.raises(mw.InputError):
            mw.assignments(pd.DataFrame({"who": who, "what": ["cook", "wash"], "cost": [1, 2]}), 1)


@pytest.mark.parametrize(
    ("text", "flags", "expected"),
    [
        ("Nurse,ID,a,b\nIda,1,5,6\nJon,2,8,7\n", "", 'not used: "ID"'),
        ("Nurse,a,b,note\nIda,5,6,new\nJon,8,7\n", "", 'not used: "note"'),
        ("1,2,Nurse\n5,6,Ida\n8,7,Jon\n", "", "Jon"),
        ("5,6,Ida\n8,7,Jon\n", "", "Jon"),
        ("van,site,hours,note\n1,1,5,near\n1,2,6,\n2,1,8,\n2,2,7,flat\n", "", "a list"),
        ("1,1,5,near\n1,2,6,far\n2,1,8,steep\n2,2,7,flat\n", "", "a list"),
        ("Nurse,a,,b\nIda,5,,6\nJon,8,,7\n", "", "2 columns"),
        ("Team,Nurse,a,b\nred,Ida,5,6\nred,Jon,8,7\n", "", 'not used: "Team"'),
        ("ID,b\n5,6\n8,7\n", "--no-row-names", "2 columns"),
        ("van,site,hours,why\n1,1,5,near\n1,2,6,far\n2,1,8,steep\n2,2,7,flat\n", "", "a list"),
    ],
)
def test_the_command_says_what_it_read(tmp_path, text, flags, expected):
    (tmp_path / "c.csv").write_text(text)
    command = ["assignments", str(tmp_path / "c.csv"), "-k", "1", *flags.split()]
    done = CliRunner().invoke(app, command)
    assert expected in done.stdout, done.stderr
    assert ["Total", "cost", "12"] in map(str.split, done.stdout.splitlines())
    assert "count the same" not in done.stderr


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (",a,b,c\nIda,1,2,x\nJon,3,4,x\n", 'and "c" has "x"'),
        (",a,b,c\nIda,1,2,\nJon,3,4,\n", 'and "c" has no value'),
        (",a,b,c\nIda,1,2,sick\nJon,3,4,5\n", 'and "c" has "sick"'),
        ("Nurse,a,b\nIda,1,2,new\nJon,3,4,old\n", "more columns than headings"),
        ("van,tour,hours,km\nv,north,1,2\nv,south,3,4\n", "--source-column"),
        ("Nurse,a,b,note\nIda,1,2,new\nJon,3\n", "ragged"),
    ],
)
def test_a_job_with_faulty_costs_is_not_set_aside(tmp_path, text, message):
    (tmp_path / "c.csv").write_text(text)
    with pytest.raises(mw.InputError, match=message):
        read_costs(tmp_path / "c.csv", CostOptions())
