"""Small files whose optimum is plain to see."""

import pytest

import manyways as mw


def lp(objective="5 a + 4 b", rows="r: a + b <= 1", rest="Binaries\n a b"):
    return f"Maximize\n obj: {objective}\nSubject To\n {rows}\n{rest}\nEnd\n"


def mps(head="", rows="", entries="", rest="", bounds=" UP B y 3\n"):
    """Minimise -2 a - y, with a binary and a + y <= 10."""
    return (
        f"NAME t\n{head}ROWS\n N obj\n L r\n{rows}COLUMNS\n a obj -2 r 1\n y obj -1 r 1\n{entries}"
        f"RHS\n R r 10\n{rest}BOUNDS\n BV B a\n{bounds}ENDATA\n"
    )


@pytest.fixture
def best(tmp_path):
    def solve(text):
        (tmp_path / "model").write_text(text, encoding="utf-8")
        return mw.milp(tmp_path / "model", 1)[0]

    return solve


GUROBI = (
    "\\ Model m\n\\ LP format - for model browsing. Use MPS format to capture full model detail.\n"
)
LINOPY = (
    "max\n\nobj:\n\n+2.0 x0\n-1.0 x1\n\n\ns.t.\n\nc0:\n-1.0 x0\n+1.0 x1\n>= -0.5\n\n\n"
    "bounds\n\n-inf <= x1 <= +inf\n+0.0 <= x2 <= +1.0\n\n\nbinary\n\nx0\nend\n"
)
FIXED = """NAME          TWO WORDS
ROWS
 N  NET COST
 L  ROW 1
COLUMNS
    ITEM A    NET COST            -3   ROW 1                2
    ITEM B    NET COST          -2D0   ROW 1                1
RHS
              ROW 1                2
BOUNDS
 BV MY SET    ITEM A
 BV MY SET    ITEM B
ENDATA
"""
MARKED = " m 'MARKER' 'INTORG'\n z obj -2 r 2\n m 'MARKER' 'INTEND'\n"
CLEAN = [
    *[(mps(f"OBJSENSE{gap}{word}\n"), 0) for gap in " \n" for word in ("MAX", " Maximize")],
    (mps("OBJSENSE MINIMIZE\n"), -5),
    (mps(rest="OBJSENSE\n MAX\n"), 0),
    ("*SENSE:Maximize\n" + mps(), 0),
    *[(mps(f"OBJNAME{gap} p\n", " N p\n", " z p -1 r 1\n"), -10) for gap in ("", "\n")],
    (mps("", " N other\n", " z other -1 r 1\n"), -5),
    *[
        (mps(entries=f"{indent}{name} obj -7\n", bounds=f" UP B y 3\n BV B {name}\n"), -12)
        for name in ("name", "NAME", "RHS", "ranges", "bounds", "objsense", "endata", "sos", "$z")
        for indent in ("", "    ")
    ],
    (mps(bounds=" LI B y -10E20\n UI B y 10E20\n"), -11),
    (mps(bounds=" UP y 3\n").replace("BV B a", "BV a 1").replace(" R r", " r"), -5),
    (mps(rest=" R obj 4\n"), -9),
    (mps(entries=" z obj 0 $ unused\n* y obj 9\n"), -5),
    (mps(entries=MARKED), -7),
    (mps(entries=MARKED, bounds=" UP B y 0\n LO B z 0\n"), -10),
    (mps(entries=MARKED, bounds=" UP B y 0\n LO B z 2\n SC B z 9\n"), -10),
    (mps(bounds=" UP B y 3\n FX B a 0\n"), -3),
    (mps(rows="LAZYCONS 2\n L s\n", entries=" y s 1\n", rest=" R s 2\n"), -4),
    *[
        (mps(rows=f" {kind} s\n", entries=" y s 1\n", rest=f" R s 1\nRANGES\n R s {width}\n"), best)
        for kind, width, best in [("E", 1, -4), ("E", -1, -3), ("G", -1, -4), ("L", 1, -3)]
    ],
    (FIXED, -3),
    (lp(rows="r: a + b + 1 <= 2"), 5),
    (lp(rows="r: - 1 + a + b - 2 + 1 <= 0"), 9),
    (lp("2 + 5 a + 4 b + 2 b + 1"), 9),
    (lp(rows="r: a + b + a <= 1"), 4),
    (lp("5a+.4e1*b", "1:a+b=<1"), 5),
    (lp(rows="e: <= 1\n a + b\n <=\n 1 \\ + 1"), 5),
    (lp(rest="Bounds\n a = 0\nBinaries\n a b"), 4),
    (lp(rest="Bounds\n 0 >= a\n -INF <= b <= 0.5\nBinaries\n a"), 2),
    (lp(rest="Bounds\n 2 <= a <= 3\nBinaries\n b\nSemi-Continuous\n a"), 4),
    *[
        (lp(rest=f"Lazy Constraints{level}\n s: a <= 0\nBinaries\n a b"), 4)
        for level in ("", " 1", " 3")
    ],
    (lp(rest="Lazy Constraints\n 2 a <= 1\nBinaries\n a b"), 4),
    (lp(rest="bin\n a b\ngen\nsemi\nsos"), 5),
    *[
        (lp(f"{name} + 0.5 b", f"{name} + b <= 1", f"Binaries\n {name}\n b"), 1)
        for name in ("rows", "ROWS", "end", "gen", "Binaries", "max", "inf", "nan", "e1", "free")
    ],
    ("Maximize\n gen\nSubject To\n bounds: gen - b <= 2\nBinary\n b\nEnd", 3),
    ("max 5 a + 4 b st a + b <= 1 bin a b end", 5),
    (LINOPY, 1.5),
]  # fmt: skip


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(("text", "optimum"), CLEAN)
def test_the_optimum_is_the_files(best, text, optimum):
    assert best(text).weight == optimum


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("head", ["", GUROBI])
@pytest.mark.parametrize("name", ["x[0]", "x[New-York,2]", "x[é,a:b][1]", "x(1,_'a')#0"])
def test_names_stay(best, head, name):
    text = head + lp(f"5 {name} + 4 b", f"r[0]: {name} + b <= 1", f"Binaries\n {name} b")
    assert best(text).values == {name: 1, "b": 0}


@pytest.mark.parametrize(
    ("text", "optimum", "warning"),
    [
        (mps(bounds=" UP B y -1\n"), -1, 'line 12: "y" has a negative upper bound'),
        (mps(bounds=" UI B y -1.5\n"), 0, "negative upper bound"),
        (mps(bounds=" UP B y 3\n UP B a 4\n"), -5, '"a" is binary'),
        (mps(bounds=" UP C y 3\n"), -5, 'the sets "B" and "C"'),
        (mps(rows="USERCUTS\n L s\n", entries=" y s 1\n"), -2, "user cuts"),
        (mps(entries=" z r 1e-13\n"), -5, '"z".*counts as 0'),
        (lp(rows="a + b <= 2", rest="Bounds\n a <= 5\nBinary\n a b"), 9, 'line 8: "a" is binary'),
        (lp("b - a", rest="Bounds\n a free\nBinary\n a b"), 1, '"a" is binary'),
        (lp(rest="Binary\n a bb"), 5, 'line 6: "bb" is in no row'),
        (lp(rest="User Cuts\n a <= 0\nBinary\n a b"), 4, "user cuts"),
        (lp() + "Bounds\n a = 0\n", 5, "line 8: the text after End"),
        (GUROBI + lp("a + 2 a-b", "a + a-b <= 1", "Binary\n a"), 2, '"a-b" is taken as one name'),
    ],
)
def test_a_second_reading_is_named(best, text, optimum, warning):
    with pytest.warns(UserWarning, match=warning):
        assert best(text).weight == optimum


def test_a_stated_lower_bound_stays(best):
    with pytest.raises(mw.NoSolutionError):
        best(mps(bounds=" UP B y -1\n LO B y 0\n"))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (mps(bounds=" UP B yy 3\n"), 'line 12: the column "yy" is not defined'),
        (mps(bounds=" BV B yy\n"), 'line 12: the column "yy" is not defined'),
        (mps(bounds=" UP B y\n"), "line 12: .*with a value"),
        (mps(bounds=" UB B y 3\n"), "line 12: .*type of bound"),
        (mps(bounds=" UP B y 3\n UP B y 4\n"), "line 13: .*twice"),
        (mps(bounds=" UP B y 1,5\n"), 'line 12: "1,5" is not a number'),
        (mps(bounds=" UP B y nan\n"), "line 12: .*not a number"),
        (mps("OBJNAME r\n"), 'line 2: the objective "r"'),
        (mps("OBJSENSE MOST\n"), "line 2: .*MAX or MIN"),
        (mps(rows=" G r\n"), "line 5: .*twice"),
        (mps(rows=" N second 1 1 0 0\n"), "line 5: .*several objectives"),
        (mps(entries=" y r 2\n"), "line 8: .*twice"),
        (mps(entries=" a r 2\n"), "line 8: .*began further up"),
        (mps(entries=" z obj 1 r\n"), "line 8"),
        (mps(entries=" m 'MARKER' 'SOSORG'\n"), "line 8"),
        (mps(rest=" R r 2\n"), "line 10: .*twice"),
        (mps(rest="RANGE\n R r 2\n"), "line 10"),
        (mps(rest="RANGES\n R s 2\n"), 'line 11: the row "s" is not defined'),
        (mps(bounds="QUADOBJ\n y y 2\n"), "line 13: .*quadratic"),
        (mps(bounds="SOS\n S1 s\n y 1\n"), "line 13: .*special ordered"),
        (mps(bounds="INDICATORS\n IF r a 1\n"), "line 13: .*indicator"),
        (FIXED.replace("SET    ITEM B", "SET    ITEM C"), 'line 12: the column "ITEM C"'),
        *[
            (lp(rows=row), "line 4: expected")
            for row in (
                "a <= 2 b", "a <= b", "a <= 1 + 1", "0 <= a + b <= 1", "a b <= 1", "2 (a + b) <= 1",
                "a/2 <= 1", "1,5 a <= 1", "a + <= 1", "\u2212a <= 1", "a + b <> 1", "2 3 a <= 1",
            )
        ],
        (lp(rows="a + [ a * b ] <= 1"), "line 4: .*quadratic"),
        (lp("a * b"), "line 2: .*quadratic"),
        (lp(rows="r: a = 1 -> b <= 0"), "line 4: .*indicator"),
        (lp(rest="Bounds\n a <= 1 - b"), "line 6"),
        (lp(rest="Bounds\n 0 <= a >= 1"), "line 6"),
        (lp(rest="Bounds\n 2 a <= 1"), "line 6"),
        (lp(rest="Binarys\n a b"), "line 6"),
        (lp(rest="SOS\n s: S1 :: a:1 b:2"), "line 6: .*special ordered"),
        (lp(rest="General Constraints\n g: a = MAX ( b , 1 )"), "line 6: .*general constraints"),
        (lp(rest="Minimize\n a"), "line 5: .*several objectives"),
        (lp().replace("Maximize", "Maximize multi-objectives"), "line 1: .*several objectives"),
        (lp().replace("Maximize", "Maximze"), "line 1: this is no model"),
        (lp("Bin", rest="Generals\na\nBin\nb"), 'line 7: "Bin" may be a variable'),
    ],
)  # fmt: skip
def test_a_refusal_names_the_line(best, text, message):
    with pytest.raises(mw.InputError, match=message):
        best(text)


@pytest.mark.parametrize("text", [lp(), mps()])
def test_a_file_that_is_cut_off_anywhere_is_refused(best, text):
    for length in range(len(text) - 1):
        with pytest.raises(mw.InputError):
            best(text[:length])
