"""What someone sees who tries the commands on a file for the first time, and slips."""

from pathlib import Path

import pytest

CITIES = """graph [
  node [ id 0 label "Berlin" Longitude 13.4 Latitude 52.5 ]
  node [ id 1 label "Leipzig" Longitude 12.4 Latitude 51.3 ]
  node [ id 2 label "Halle" ]
  edge [ source 0 target 1 ] edge [ source 1 target 2 ]
]"""
BIDS = "from,to,bid\na,b,yes\nb,c,conflict\nc,d,yes\n"
KM_WARNING = (
    'Note: Every edge counts as 1, although g.csv has numbers in the column "km". Give --weight '
    '"km" to use them, or --weight 1 to count edges.'
)


@pytest.mark.parametrize(
    ("table", "hint", "input_warnings"),
    [
        ("from,to,id,key,note,km\na,b,7,0,x,3\n", "", [KM_WARNING]),
        ("from,to,edge_id,note\na,b,7,x\n", "", []),
        (BIDS, ' (the column "bid" is not used: "yes", "conflict" all count alike)', []),
    ],
)
def test_only_a_column_of_measures_is_offered_as_the_weight(run, table, hint, input_warnings):
    Path("g.csv").write_text(table)
    done = run("paths g.csv --from a --to b")
    assert f"Weight: 1 per edge{hint}\n" in done.stdout
    assert [line for line in done.stderr.splitlines() if "--weight" in line] == input_warnings


def test_info_shows_names_coordinates_and_kinds(run):
    Path("g.gml").write_text(CITIES)
    Path("bids.csv").write_text(BIDS)
    text = run("info g.gml").stdout
    assert '"Berlin", "Leipzig", "Halle"' in text
    assert "latitude 51.3 to 52.5, longitude 12.4 to 13.4; none for 1 node" in text
    assert '"yes" (2), "conflict" (1)' in run("info bids.csv").stdout


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("paths g.gml --from Berln --to Halle", 'did you mean "Berlin"?'),
        ("paths g.csv --from Mian_St --to c", 'did you mean "Main_St"?'),
        ("paths g.gml --from Paris --to Halle", 'its nodes are "Berlin", "Leipzig", "Halle"'),
        ("paths g.csv --from c --to d -k 0", "Error: -k must be"),
        ("paths g.csv --from c --to d --seed -1", "Error: --seed must be"),
        ("cuts g.csv --from c --to b --largest-component", '"b" lies outside the largest'),
        ("info m.lp", "give it to manyways milp"),
        ("disperse g.gml", "g.gml is a GML file, and a table is needed"),
        ("assignments m.mtx --list", "m.mtx is a Matrix Market file, and a table is needed"),
    ],
)
def test_a_slip_is_named(run, line, message):
    Path("g.gml").write_text(CITIES)
    Path("g.csv").write_text("from,to\nMain_St,b\nc,d\nd,e\n")
    Path("m.lp").write_text("min\nx\nend\n")
    Path("m.mtx").write_text("%%MatrixMarket matrix coordinate real general\n2 2 1\n1 2 5\n")
    done = run(line)
    assert done.exit_code == 2
    assert message in done.stderr


@pytest.mark.parametrize(
    ("comment", "code"), [("Dépôts".encode("cp1252"), 0), ("Склады".encode("cp1251"), 2)]
)
@pytest.mark.filterwarnings("default")
def test_a_model_is_not_told_of_a_flag_that_it_lacks(run, comment, code):
    Path("m.lp").write_bytes(b"\\ " + comment + b"\nmin\nx + y\nst\nx + y >= 1\nbin\nx y\nend\n")
    done = run("milp m.lp -k 2")
    assert done.exit_code == code
    assert "save it as UTF-8." in done.stderr
    assert "--encoding" not in done.stderr


def test_a_table_of_nodes_is_dispersed_by_its_coordinates(run):
    Path("n.tntp").write_text("Node\tX\tY\t;\n10\t0\t0\t;\n20\t3\t4\t;\n900\t1\t1\t;\n")
    done = run("disperse n.tntp -k 2")
    assert 'distance over "X", "Y"' in done.stdout
    assert "They differ by 5," in done.stdout
    assert [line.split()[1] for line in done.stdout.splitlines()[3:5]] == ["10", "20"]


def test_degrees_taken_for_a_plane_get_a_note(run):
    Path("p.csv").write_text("name,lat,lon\nOslo,59.9,10.7\nRome,41.9,12.5\n")
    assert "count as plain numbers" in run("disperse p.csv -k 2").stderr
    assert "count as plain numbers" not in run("disperse p.csv -k 2 --columns lat").stderr
