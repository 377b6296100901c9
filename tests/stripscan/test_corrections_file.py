import json
from dataclasses import asdict

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fhrcore.errors import InputError
from stripscan import corrections_file
from stripscan.corrections import Corners, Corrections, Erasure, Guide

SQUARE = ((0.05, 0.1), (0.95, 0.1), (0.95, 0.6), (0.05, 0.6))
SAMPLE = Corrections(
    speed_cm_min=3,
    bpm_range=(30, 240),
    corners=(Corners(0, SQUARE, 10),),
    erasures=(Erasure(0, 0.25, 0.3), Erasure(0, 0.7, 0.75, "toco")),
    guides=(Guide(0, ((0.26, 0.5), (0.28, 0.35), (0.3, 0.5))),),
    accepted=True,
)
quick = settings(max_examples=60, derandomize=True, deadline=None, database=None)
fractions = st.floats(0, 1)
anything = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=5),
    lambda inner: st.lists(inner, max_size=4) | st.dictionaries(st.sampled_from(["strip", "points", "x\n"]), inner),
    max_leaves=8,
)


@pytest.fixture
def scan(tmp_path):
    (tmp_path / "scan.jpg").write_bytes(b"picture")
    return tmp_path / "scan.jpg"


def test_the_stored_sample_of_version_1_opens(fixtures):
    assert corrections_file.load(fixtures / "formats" / "corrections-1.json") == SAMPLE


@quick
@given(
    st.builds(
        Corrections,
        speed_cm_min=st.none() | st.floats(0.5, 4),
        erasures=st.tuples(st.builds(Erasure, st.integers(0, 9), st.floats(0, 0.4), st.floats(0.5, 1))),
        guides=st.tuples(st.builds(Guide, st.integers(0, 9), st.tuples(*[st.tuples(fractions, fractions)] * 3))),
        accepted=st.booleans(),
    )
)
def test_round_trip(tmp_path_factory, corrections):
    path = tmp_path_factory.getbasetemp() / "round.json"
    corrections_file.save(corrections, path)
    assert corrections_file.load(path) == corrections


@quick
@given(st.sampled_from(list(asdict(SAMPLE))), anything)
def test_any_value_is_taken_or_refused_in_one_line(key, value):
    try:
        assert isinstance(corrections_file.from_dict({**asdict(SAMPLE), key: value}), Corrections)
    except InputError as error:
        assert "\n" not in str(error)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_saved_by_notepad_opens(tmp_path, encoding):
    (tmp_path / "c.json").write_text('{"schema": 1,\r\n"speed_cm_min": 3}', encoding=encoding)
    assert corrections_file.load(tmp_path / "c.json") == Corrections(speed_cm_min=3)


def test_corrections_beside_the_results_outrank_those_beside_the_scan(scan, tmp_path):
    result = tmp_path / "results" / "scan.jpg"
    assert corrections_file.find(scan, result) is None
    corrections_file.save(Corrections(speed_cm_min=1), tmp_path / "scan.jpg.corrections.json")
    assert corrections_file.find(scan, result).speed_cm_min == 1
    corrections_file.save(Corrections(speed_cm_min=3), corrections_file.path_for(result))
    assert corrections_file.find([scan], result).speed_cm_min == 3


def test_a_scan_with_the_longest_name_has_no_corrections(tmp_path):
    assert corrections_file.find(tmp_path / ("x" * 251 + ".jpg")) is None


def test_a_new_scan_does_not_inherit_the_acceptance_of_the_old_one(scan):
    corrections_file.save(Corrections(accepted=True), corrections_file.path_for(scan), scan)
    assert corrections_file.find(scan).accepted
    scan.write_bytes(b"another picture")
    with pytest.raises(InputError, match="another picture"):
        corrections_file.find(scan)


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"schema": 3}, "update stripscan"),
        ({"sped_cm_min": 3}, "sped_cm_min"),
        ({"speed_cm_min": 30}, "not 30"),
        ({"speed_cm_min": float("nan")}, "finite"),
        ({"bpm_range": [210, 50]}, "below its top"),
        ({"corners": [{"page": 0, "points": SQUARE[::-1], "minutes": 10}]}, "clockwise"),
        ({"corners": [{"page": 0, "points": SQUARE, "minutes": 0}]}, "minutes"),
        ({"erasures": [{"strip": 0, "start_along": 0.5, "end_along": 0.2}]}, "start before"),
        ({"guides": [{"strip": 0, "points": [[0.1, 0.5]]}]}, "two points"),
    ],
)
def test_refusals_name_the_file_and_the_cause(tmp_path, fields, cause):
    (tmp_path / "c.json").write_text(json.dumps({"schema": 1, **fields}))
    with pytest.raises(InputError, match=rf"c\.json: .*{cause}"):
        corrections_file.load(tmp_path / "c.json")


@pytest.mark.parametrize("text", ["{", "[]", "[" * 100_000, " " * 4_000_001], ids=["cut", "list", "deep", "large"])
def test_what_is_not_a_corrections_file_is_refused(tmp_path, text):
    (tmp_path / "c.json").write_text(text)
    with pytest.raises(InputError, match="mend or delete"):
        corrections_file.load(tmp_path / "c.json")
