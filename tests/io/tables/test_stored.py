"""Workbooks and Parquet files, for graphs, costs and points."""

import datetime
import zipfile
from contextlib import suppress

import numpy as np
import openpyxl
import pandas as pd
import polars as pl
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import manyways as mw
from manyways.graph.graph import network_of
from manyways.io.matrices.costs import CostOptions, read_costs
from manyways.io.matrices.points import PointOptions, read_points
from tests.support.switches import files

HEAD = ["from", "to", "length"]
READERS = (
    mw.read_graph,
    lambda path: read_costs(path, CostOptions()),
    lambda path: read_points(path, PointOptions()),
    lambda path: read_points(path, PointOptions(matrix=True)),
)


@pytest.fixture
def book(tmp_path):
    def save(rows, merged=(), **others):
        made = openpyxl.Workbook()
        for name, lines in {"Sheet": rows, **others}.items():
            sheet = made.active if name == "Sheet" else made.create_sheet(name)
            for line in lines:
                sheet.append(line)
        for cells in merged:
            made.active.merge_cells(cells)
        made.save(tmp_path / "book.xlsx")
        return tmp_path / "book.xlsx"

    return save


def rows_of(path, **keywords):
    network = network_of(mw.read_graph(path, **keywords))
    ends = (network.labels.at(side) for side in (network.tails, network.heads))
    return list(zip(*ends, *(values.tolist() for values in network.columns.values()), strict=True))


def save(table, path, **keywords):
    # pandas looks at the extension only in a string.
    (table.to_parquet if path.suffix == ".parquet" else table.to_excel)(str(path), **keywords)
    return path


@pytest.mark.parametrize("suffix", [".xlsx", ".ods", ".parquet"])
def test_what_pandas_saves_comes_back_exactly(tmp_path, suffix):
    path = tmp_path / f"table [1]{suffix}"
    rows = [("007", "NA", 0.1234567890123), ("NA", "7", 1.5e-12), ("7", "007", 1.234)]
    assert rows_of(save(pd.DataFrame(rows, columns=HEAD, index=[4, 2, 9]), path)) == rows
    matrix = pd.DataFrame([[1.234, 2], [3, 4]], index=["Ann", "Bob"], columns=["cook", "wash"])
    costs = read_costs(save(matrix, path), CostOptions(decimal=",")).costs
    assert (costs.row_labels, costs.column_labels) == (["Ann", "Bob"], ["cook", "wash"])
    assert costs.values.tolist() == [1.234, 2, 3, 4]
    points = read_points(path.rename(tmp_path / "no extension"), PointOptions())
    assert points[0].tolist() == matrix.to_numpy().tolist()


def test_titles_margins_and_numbers_typed_as_text(book):
    rows = [["Roads in 2024"], [], [None, "From", None, " TO ", "Length"], []]
    rows += [[None, 7, None, "007", 1.234], [None, "7", None, 1.5, "2,5"]]
    assert rows_of(book(rows, merged=["A1:E1"])) == [("7", "007", 1.234), ("7", "1.5", 2.5)]


def test_a_title_needs_no_header_and_no_fixed_column(book):
    rows = [["Roads"], [], [None, "a", "b", None, 3.5], [None, "b", "c", None, 4]]
    graph = mw.read_graph(book(rows))
    assert mw.paths(graph, "a", "c", 1).best_weight == 7.5
    path = book([[None, "Costs"], [1, 3.5, 4], [2.5, 5, 6]])
    assert read_costs(path, CostOptions()).costs.values.tolist() == [1, 3.5, 4, 2.5, 5, 6]


def test_a_merged_cell_counts_for_each_of_its_rows(book):
    path = book([HEAD, [1, 2, 5], [None, 3, 6], [2, 3, None]], merged=["A2:A3", "C3:C4"])
    assert rows_of(path) == [(1, 2, 5), (1, 3, 6), (2, 3, 6)]


def test_dates_are_text_and_errors_in_unused_columns_do_no_harm(book):
    day, hour = datetime.date(2024, 1, 2), datetime.time(8, 30)
    path = book([[*HEAD, "note"], [day, hour, 1, "#N/A"]])
    [(*edge, note)] = rows_of(path)
    assert (edge, note.text) == (["2024-01-02", "08:30:00", 1], "#N/A")


@pytest.mark.parametrize(
    ("row", "message"),
    [
        (["b", "c", "#DIV/0!"], "row 3: .*#DIV/0!"),
        (["b", "c", "=1+1"], "row 3: .*formula.*save it again"),
        (["b", "c", datetime.date(2024, 1, 2)], "row 3: .*2024-01-02"),
        (["b", "c", True], "row 3: .*true"),
        (["b", "#REF!", 1], "row 3: .*#REF!"),
        (["=A2", "=B2", "=C2"], "row 3: .*formula"),
        (["#N/A"], "row 3"),
    ],
)
@pytest.mark.parametrize("read", READERS[:2])
def test_a_cell_without_a_usable_value_is_named(book, row, message, read):
    with pytest.raises(mw.InputError, match=message):
        read(book([HEAD, ["a", "b", 1], row]))


def test_a_column_of_uncomputed_formulas_is_not_skipped(book):
    path = book([["who", "what", "x"], ["a", "b", "=1"], ["a", "c", "=2"]])
    for read in READERS[1:3]:
        with pytest.raises(mw.InputError, match="formula"):
            read(path)


def test_the_sheet_must_be_evident_or_named(book, tmp_path):
    one, two = [HEAD, [1, 2, 3]], [HEAD, [4, 5, 6]]
    assert rows_of(book([["Read me"], ["first"]], Empty=[], Roads=one)) == [(1, 2, 3)]
    path = book(one, Rail=two)
    assert rows_of(path, sheet="rail") == [(4, 5, 6)]
    for sheet in (None, "Bus"):
        with pytest.raises(mw.InputError, match='"Sheet", "Rail"'):
            mw.read_graph(path, sheet=sheet)
    with pytest.raises(mw.InputError, match="not a workbook"):
        mw.read_graph("examples/midtown.csv", sheet="Rail")


def test_a_workbook_past_the_limits_is_refused(book, switch):
    path = book([HEAD, [1, 2, 3]])
    far = openpyxl.load_workbook(path)
    far.active["XFD1048576"] = 1
    far.save(path)
    with pytest.raises(mw.InputError, match="spans 1,048,576 rows"):
        mw.read_graph(path)
    with zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/padding.xml", b" " * 10**6)
    switch(files.with_limit("workbook bytes", 10**6))
    with pytest.raises(mw.InputError, match="unpacks to more than"):
        mw.read_graph(path)


def test_repeated_cells_count_towards_the_limit_unless_empty(tmp_path):
    path = save(pd.DataFrame([[1, 2, 3]], columns=HEAD), tmp_path / "book.ods", index=False)
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name).decode() for name in archive.namelist()}

    def with_repeated(attributes):
        rows = (
            '<table:table-row table:number-rows-repeated="40000"><table:table-cell '
            f'table:number-columns-repeated="2000" {attributes}/></table:table-row></table:table>'
        )
        with zipfile.ZipFile(path, "w") as archive:
            for name, content in parts.items():
                archive.writestr(name, content.replace("</table:table>", rows))
        return path

    assert rows_of(with_repeated("")) == [(1, 2, 3)]
    with pytest.raises(mw.InputError, match="spans 40,002 rows and 2,000 columns"):
        mw.read_graph(with_repeated('office:value-type="float" office:value="1"'))


def test_parquet_keeps_types_and_direction(tmp_path):
    path = tmp_path / "edges.parquet"
    pl.DataFrame({"u": ["1"], "v": ["2"], "Type": ["Directed"], "ids": [[1, 2]]}).write_parquet(
        path
    )
    assert rows_of(path) == [("1", "2", "Directed", [1, 2])]
    assert mw.read_graph(path).directed


def test_numbered_columns_keep_their_weight(tmp_path):
    rows = [("a", "b", 5), ("b", "c", 6)]
    pd.DataFrame(rows).to_csv(tmp_path / "edges.csv")
    assert mw.paths(mw.read_graph(tmp_path / "edges.csv"), "a", "c", 1).best_weight == 11


@pytest.mark.parametrize(
    ("title", "first", "header"),
    [("Costs for March", (1, 2, 3), None), ("My cost matrix", (4, 2, 4), None),
     ("My cost matrix", (4, 2, 9), False)],
)  # fmt: skip
def test_a_title_one_word_short_of_a_row_is_no_header(tmp_path, title, first, header):
    matrix, path = np.column_stack([first, np.arange(9).reshape(3, 3)]), tmp_path / "costs.txt"
    np.savetxt(path, matrix, "%d", header=title, comments="")
    costs = read_costs(path, CostOptions(header=header)).costs
    assert costs.values.tolist() == matrix.ravel().tolist()
    if header is False:
        with pytest.raises(mw.InputError, match="headings or a title"):
            read_costs(path, CostOptions())


def test_totals_are_no_part_of_a_matrix(book):
    rows = [[None, "cook", "wash"], ["Ann", 1, 2], ["Bob", 3, 4], ["Total", 4, 6]]
    for lines, noun in ((rows, "row"), (list(zip(*rows, strict=True)), "column")):
        with pytest.raises(mw.InputError, match=f'the {noun} "Total"'):
            read_costs(book(lines), CostOptions())


def test_two_encodings_of_an_accent_do_not_make_two_nodes(tmp_path):
    path = tmp_path / "edges.csv"
    path.write_text("from,to\na,Z\xfcrich\nb,Zu\u0308rich\n", encoding="utf-8")
    for read in READERS[:2]:
        with pytest.raises(mw.InputError, match=r"line 3: .*accents"):
            read(path)


def damaged(content, changes):
    for place, length, new in changes:
        place %= len(content) + 1
        content = content[:place] + new + content[place + length :]
    return content


PIECES = st.sampled_from([b"", b",", b" ", b"\n", b'"', b"9", b"#", b";", b"x", b"\xff", b"<"])
CHANGES = st.lists(st.tuples(st.integers(0, 9999), st.integers(0, 4), PIECES), max_size=4)


@pytest.mark.filterwarnings("ignore::UnicodeWarning")
@pytest.mark.parametrize("suffix", [".csv", ".txt", ".parquet", ".xlsx", ".ods"])
def test_damage_gives_a_result_or_an_input_error(tmp_path, suffix):
    path = tmp_path / f"table{suffix}"
    table = pd.DataFrame([("a", 0, 1.5), ("b", 1.5, 0)], columns=HEAD)
    if suffix in (".csv", ".txt"):
        table.to_csv(path, index=False, sep="," if suffix == ".csv" else " ")
    else:
        save(table, path, index=False)
    whole, parts = path.read_bytes(), {}
    if zipfile.is_zipfile(path):
        with zipfile.ZipFile(path) as archive:
            parts = {name: archive.read(name) for name in archive.namelist()}

    @settings(max_examples=25, deadline=None, suppress_health_check=list(HealthCheck))
    @given(CHANGES, st.booleans())
    def check(changes, inside):
        path.write_bytes(damaged(whole, changes))
        if parts and inside:
            with zipfile.ZipFile(path, "w") as archive:
                for name, content in parts.items():
                    is_sheet = name.endswith(("sheet1.xml", "content.xml"))
                    archive.writestr(name, damaged(content, changes) if is_sheet else content)
        for read in READERS:
            with suppress(mw.InputError):
                read(path)

    check()
