import json
from pathlib import Path


def test_info_counts_what_the_file_holds(run):
    Path("g.csv").write_text("from,to,cost,[b]\na,b,1,x\nb,a,2.5,y\nc,c,inf,z\na,b,3,z\nb,d,1,z\n")
    facts = json.loads(run("info g.csv --directed --json").stdout)
    counts = ("num_nodes", "num_edges", "loops", "parallel_edges", "components")
    assert [facts[name] for name in (*counts, "strong_components")] == [4, 5, 1, 1, 2, 3]
    assert facts["columns"][0] == {"name": "cost", "min": 1, "max": None, "unusable": None}
    assert facts["columns"][1]["unusable"]
    text = run("info g.csv").stdout
    for part in ("undirected", 'column "cost"', "1 to inf", '"[b]"'):
        assert part in text


def test_reading_flags_reach_the_reader(run):
    Path("g.csv").write_bytes("x;y;cost\nŁódź;Kraków;1,250\n".encode("cp1250"))
    flags = "--source-column y --target-column x --encoding cp1250 --decimal , --header"
    facts = json.loads(run(f"info g.csv --json {flags}").stdout)
    assert (facts["first_nodes"], facts["columns"][0]["max"]) == (["Kraków", "Łódź"], 1.25)
