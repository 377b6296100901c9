"""Stored analyses: JSON annotations, the toolbox's .mat files and tables of events."""

import json
import struct
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.io import loadmat, savemat

from fhrcore import Event, annotation
from fhrcore.annotation import SPAN_KINDS, Annotation
from fhrcore.errors import InputError
from fhrcore.evaluation import Marks, load_reference
from fhrcore.formats import matlab, matlab_file

times = st.integers(0, 4000).map(lambda sample: sample / 4)
spans = st.lists(times, max_size=8, unique=True).map(sorted).map(lambda at: tuple(map(Event, at[::2], at[1::2])))
points = st.lists(st.tuples(times, st.floats(50, 220)), min_size=1, max_size=5).map(sorted).map(tuple)
annotations = st.builds(Annotation, points, spans, spans, spans, spans, spans, st.text(), st.text())
quick = settings(max_examples=25, deadline=None, derandomize=True, database=None)


@quick
@given(saved=annotations)
def test_json_round_trip(saved, tmp_path_factory):
    annotation.save(saved, path := tmp_path_factory.mktemp("json") / "a.json")
    assert annotation.load(path) == saved


@quick
@given(saved=annotations)
def test_expert_file_round_trip(saved, tmp_path_factory):
    matlab.write_expert([(replace(saved, recording="é 1.fhr"), 4000)], path := tmp_path_factory.mktemp("mat") / "a.mat")
    found = matlab.read_marks(path)["é 1.fhr"]
    assert np.array_equal(found.baseline, saved.baseline(4000))
    assert all(getattr(found, kind) == getattr(saved, kind) for kind in SPAN_KINDS)


@pytest.mark.parametrize("name", ["annotation-1.json", "expert-1.mat", "events-1.csv"])
def test_the_stored_samples_open(name, fixtures):
    marks = load_reference(fixtures / "formats" / name).marks("C:\\ward\\STRIP.FHR", 7200)
    assert (marks.decelerations, marks.not_to_analyse) == ((Event(600, 660),), (Event(1700, 1800),))
    assert marks.baseline is None if name.endswith(".csv") else marks.baseline[3600] == 142


def test_points_stay_near_a_baseline():
    baseline = 140 + 8 * np.sin(np.arange(14400) / 900)
    found = Marks(baseline).to_annotation()
    assert len(found.baseline_points) < 40
    assert np.abs(found.baseline(14400) - baseline).max() < 0.51


@pytest.mark.parametrize(
    ("content", "hint"),
    [
        ('{"accelerations": [[1, 2]', "not valid JSON"),
        ("[" * 100_000, "not valid JSON"),
        ("[]", "not an annotation"),
        ('{"schema": 2, "accelerations": []}', "schema 2"),
        ('{"accelerations": [], "decelarations": []}', "no field 'decelarations'"),
        ('{"accelerations": [[9, 2]]}', "from 9 to 2 s"),
        ('{"accelerations": [[1, NaN]]}', "pairs of numbers"),
        ('{"accelerations": [[1, 1' + "0" * 400 + "]]}", "pairs of numbers"),
        ('{"accelerations": 7}', "pairs of numbers"),
        ('{"baseline_points": [[140, 0]]}', "0 bpm at 140 s"),
        ('{"accelerations": [], "reader": 7}', "must be text"),
        (json.dumps({"accelerations": [[1, 2]] * 10_001}), "the limit"),
    ],
    ids=lambda text: text[:30],
)
def test_bad_annotations_are_refused(content, hint, tmp_path):
    (tmp_path / "a.json").write_text(content)
    with pytest.raises(InputError, match=rf"a\.json: .*{hint}"):
        annotation.load(tmp_path / "a.json")


def test_analysis_files_are_in_minutes_with_a_row_for_each_event(tmp_path):
    matlab.write_analyses({"a.fhr": Marks(np.full(9, 140.0), (Event(30, 90),))}, tmp_path / "a.mat")
    data = loadmat(tmp_path / "a.mat")["data"]
    assert data.dtype.names == ("filename", "baseline", "accelerations", "decelerations")
    assert (data[0, 0]["baseline"].shape, data[0, 0]["accelerations"].tolist()) == ((1, 9), [[0.5, 1.5]])


@pytest.mark.parametrize("minutes", [[[1, 2]], [[1, 2], [4, 6]], [[1, 2], [4, 6], [7, 8]]])
@pytest.mark.parametrize("layout", [np.array, np.transpose])
def test_spans_are_read_in_rows_or_columns(minutes, layout, tmp_path):
    savemat(tmp_path / "a.mat", {"data": {"filename": "a.fhr", "decelerations": layout(minutes)}}, do_compression=True)
    assert matlab.read_marks(tmp_path / "a.mat")["a.fhr"].decelerations == tuple(
        Event(60 * a, 60 * b) for a, b in minutes
    )


def test_empty_analyses_are_left_out(tmp_path):
    matlab.write_analyses({"empty.fhr": Marks(), "a.fhr": Marks(np.array([140.0, 0]))}, tmp_path / "a.mat")
    assert {name: marks.baseline.tolist() for name, marks in matlab.read_marks(tmp_path / "a.mat").items()} == {
        "a.fhr": [140, 140]
    }


def test_bad_mat_files_are_refused(tmp_path, monkeypatch):
    def refusal(content):
        (tmp_path / "bad.mat").write_bytes(content)
        with pytest.raises(InputError) as error:
            matlab.read_marks(tmp_path / "bad.mat")
        return error.value.message

    matlab.write_analyses({"a.fhr": Marks(np.full(200_000, 140.0))}, tmp_path / "a.mat")
    savemat(tmp_path / "other.mat", {"x": 1})
    good = (tmp_path / "a.mat").read_bytes()
    assert "save -v7" in refusal(b"text")
    assert "damaged" in refusal(good[:-50])
    assert "damaged" in refusal(good[:200] + bytes(9) + good[209:])
    assert "no struct array" in refusal((tmp_path / "other.mat").read_bytes())
    savemat(tmp_path / "plain.mat", {"data": {"filename": "a.fhr", "baseline": np.full(5, 140.0)}})
    plain = (tmp_path / "plain.mat").read_bytes()
    five_doubles, one_by_one = struct.pack("<II", 9, 40), struct.pack("<II", 1, 1)
    assert "damaged" in refusal(plain.replace(five_doubles, struct.pack("<II", 0, 40)))  # scipy crashes on this
    assert "limit" in refusal(plain.replace(one_by_one, struct.pack("<II", 1, 2**30), 1))
    monkeypatch.setattr(matlab_file, "LARGEST_CONTENT_MB", 1)
    assert "limit of 1 MB" in refusal(good)


def test_an_events_table_as_people_type_it(tmp_path):
    (tmp_path / "e.csv").write_text("Study\n\nFile;Type;Start (min);End (min)\nA.fhr; Decel ;1,5;2\nb;none;;\n")
    reference = load_reference(tmp_path / "e.csv")
    assert reference.find("a.hea").decelerations == (Event(90, 120),)
    assert reference.find("b.fhr").decelerations == ()
    assert reference.find("c.fhr") is None


@pytest.mark.parametrize(
    ("rows", "hint"),
    [
        ("a,dip,1,2", "row 2.*not a kind"),
        ("a,dec,3,2", "row 2.*does not end"),
        ("a,dec,,2", "row 2.*does not end"),
        (",dec,1,2", "row 2.*blank"),
        ("", "no analysis here"),
    ],
)
def test_bad_events_tables_are_refused(rows, hint, tmp_path):
    (tmp_path / "e.csv").write_text(f"record,kind,start_s,end_s\n{rows}")
    with pytest.raises(InputError, match=hint):
        load_reference(tmp_path / "e.csv")


def test_a_folder_of_annotations_is_matched_by_name(tmp_path):
    annotation.save(Annotation(reader="first"), tmp_path / "a.fhr.annotation.json")
    annotation.save(Annotation(reader="second", recording="b.png"), tmp_path / "any.annotation.json")
    reference = load_reference(tmp_path)
    assert [reference.find(name).reader for name in ("a.fhr", "b.png.fhr")] == ["first", "second"]
    annotation.save(Annotation(recording="A.fhr"), tmp_path / "again.annotation.json")
    with pytest.raises(InputError, match="twice"):
        load_reference(tmp_path)
