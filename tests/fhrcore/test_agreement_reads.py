import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fhrcore.agreement.findings import Findings
from fhrcore.agreement.names import AmbiguousName, Known, match_names
from fhrcore.agreement.reads import load_reads
from fhrcore.errors import InputError

NAMES = ["a.png", "2019/b.jpg", "2020/b.jpg", "2019/Zoë 1.2.tif", "007.fhr", "c.png", "c.fhr", "d.png", "old/d.png"]
KNOWN = [Known(name, name, "archive") for name in NAMES]


def load(folder, *texts):
    paths = [folder / f"reads{number}.csv" for number in range(len(texts))]
    for path, text in zip(paths, texts, strict=True):
        path.write_text(text, encoding="utf-8")
    return load_reads(paths, KNOWN).rows


@pytest.mark.parametrize(
    ("typed", "name"),
    [
        ("A", "a.png"),
        (r"C:\Scans\a.PNG", "a.png"),
        ("./archive/2019/b", "2019/b.jpg"),
        ("zoe\u0308 1.2", "2019/Zoë 1.2.tif"),
        ("7", "007.fhr"),
        ("c.fhr", "c.fhr"),
        ("d.png", "d.png"),
        ("old/d.png", "old/d.png"),
        ("2018/b.jpg", None),
        ("a.jpg", None),
        ("", None),
    ],
)
def test_names_with_or_without_folder_and_extension(typed, name):
    assert match_names([typed], KNOWN).get(typed) == name


@pytest.mark.parametrize("typed", [["b.jpg"], ["c"], ["d"], ["2017/a.png", "2018/a.png"]])
def test_an_ambiguous_name_is_never_guessed(typed):
    with pytest.raises(AmbiguousName):
        match_names(typed, KNOWN)


def test_a_read_of_a_sister_folder_does_not_pass_for_this_one():
    assert match_names(["other/a.png", "archive/a.png"], KNOWN) == {"archive/a.png": "a.png"}


@pytest.mark.parametrize(
    "row",
    [
        "122,5;no;yes;suspicious",
        "1,225E+02;nein;ja;2",
        "120 - 125;0;1;S",
        "120–125 bpm; N ;TRUE;Cat. II",
        "120 to 125;0,0;1.0;Non-reassuring",
    ],
)
def test_answers_as_people_type_them(tmp_path, row):
    [read] = load(tmp_path, f"File name;Baseline (bpm);Tachycardia?;BRADY;Class\na;{row}")
    assert (read.recording, read.findings) == ("a.png", Findings(122.5, False, True, "suspicious"))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("file,baseline\na,14", "row 2.*'14' is not a baseline"),
        ("file,baseline\na,>160", "row 2.*not a baseline"),
        ("file,baseline\na,125-120", "row 2.*not a baseline"),
        ("file,tachycardia\n\na,maybe", "row 3.*yes or no"),
        ("file,category\na,0", "row 2.*normal, suspicious"),
        ("file,category\na,N/S", "row 2.*not understood"),
        ("file,category\nb,N", "row 2.*'2019/b.jpg' or '2020/b.jpg'"),
        ("file,category\n,N", "row 2.*blank"),
        ("file,category\na,N\na.png,P", "row 3 .* differently from row 2"),
        ("file,category,start_min,end_min\na,N,30,20", "row 2.*not after the start"),
        ("file,notes\na,fine", "nothing to compare"),
        ("file,category\n", "no reads"),
    ],
)
def test_what_is_ambiguous_names_its_row(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        load(tmp_path, text)


def test_a_repeated_row_counts_once_and_a_reader_is_one_in_any_case(tmp_path):
    reads = load(tmp_path, "file,reader,baseline,end_min\na,Reader A,140\na.png,reader  a,140\na,READER A,150,20")
    assert [(read.reader, read.window_min) for read in reads] == [("Reader A", (0, None)), ("Reader A", (0, 20))]


def test_each_of_several_files_is_a_reader(tmp_path):
    reads = load(tmp_path, "file,baseline\na,140", "file,baseline\na,150")
    assert [read.reader for read in reads] == ["reads0", "reads1"]


@settings(max_examples=100, derandomize=True, deadline=None, database=None)
@given(st.lists(st.text("a14 0-./\\nN²٣", max_size=6), min_size=4, max_size=4))
def test_any_row_gives_a_plausible_read_or_a_refusal(tmp_path_factory, cells):
    try:
        [read] = load(tmp_path_factory.getbasetemp(), "file,baseline,category,end_min\n" + ",".join(cells))
    except InputError as error:
        assert "\n" not in str(error)
    else:
        assert read.findings.baseline_bpm is None or 30 <= read.findings.baseline_bpm <= 300


def said(tmp_path, text, guideline="figo"):
    """By guideline: each reader's baseline and category."""
    (tmp_path / "reads.csv").write_text(text, encoding="utf-8")
    return {
        name: [(read.reader, read.findings.baseline_bpm, read.findings.category) for read in reads.rows]
        for name, reads in load_reads([tmp_path / "reads.csv"], KNOWN).by_guideline(guideline).items()
    }


N, S, P = "normal", "suspicious", "pathological"


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("file,NICHD\na,II", {"nichd": [S]}),
        ("file,ACOG category\na,III", {"nichd": [P]}),
        ("file,RCOG,FIGO 2015 category\na,P,S", {"figo": [S], "rcog": [P]}),
        ("file,Category (RCOG),class\na,P,N", {"figo": [N], "rcog": [P]}),
        ("file,guideline,category\na,NICHD,II\na,RCOG 2001,N", {"nichd": [S], "rcog": [N]}),
        ("file,Category (1-3)\na,2", {"figo": [S]}),
        ("file,baseline,SOGC category\na,140,abnormal", {"figo": [None]}),
    ],
)
def test_a_category_belongs_to_the_guideline_that_it_is_headed_by(tmp_path, text, expected):
    found = {name: [category for *_, category in reads] for name, reads in said(tmp_path, text).items()}
    assert list(found.items()) == list(expected.items())


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Study ID,Midwife,FIGO category\na,Ann,S", [("Ann", None, S)]),
        ("No.,Case,Reader,category\n7,a,2,S", [("2", None, S)]),
        ("Case,Midwife,baseline\na,S,140", [("S", 140, None)]),
        ("Case,Midwife,Obstetrician\na,N,P", [("Midwife", None, N), ("Obstetrician", None, P)]),
        ("file,Reader 1,Reader 2,Parity\na,1,3,2", [("Reader 1", None, N), ("Reader 2", None, P)]),
        ("file,Smith,Jones,Variability\na,suspicious,P,suspicious", [("Smith", None, S), ("Jones", None, P)]),
        ("file,Dr A,Dr B\na,140,", [("unnamed", 140, None)]),
        ("file,Baseline A,Category A,Baseline (B),category_B\na,140,N,150,S", [("A", 140, N), ("B", 150, S)]),
        ("file,Ann FIGO,Bo FIGO,Consensus FIGO\na,N,S,S", [("Ann", None, N), ("Bo", None, S)]),
        (",Ann,,Bo,\nfile,baseline,class,baseline,class\na,140,N,150,S", [("Ann", 140, N), ("Bo", 150, S)]),
        ("file,baseline,Baseline variability,Overall category\na,140,50,S", [("unnamed", 140, S)]),
        ("file,baseline,Variability category,Caesarean category\na,140,normal,2", [("unnamed", 140, None)]),
    ],
)
def test_readers_in_rows_or_in_columns(tmp_path, text, expected):
    assert said(tmp_path, text) == {"figo": expected}
    assert {read.recording for read in load_reads([tmp_path / "reads.csv"], KNOWN).rows} == {"a.png"}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("file,Ann FIGO,Bo FIGO\na,N,S\n7,N,X", "row 3, column 'Bo FIGO'.*not understood"),
        ("file,category,class\na,N,S", "both mean 'category'"),
        ("file,guideline,category\na,SOGC,N", "not a known guideline"),
        ("file,NICHD\na,I\na,II", "differently"),
        ("file,reader,Ann FIGO,Bo FIGO\na,Cy,N,S", "keep one way"),
    ],
)
def test_columns_that_leave_a_doubt_are_refused(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        load(tmp_path, text)
