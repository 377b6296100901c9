import json
import os
import shutil
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import fhrcore
from fhrcore import annotation
from fhrcore.errors import InputError, UsageError
from fhrcore.formats.matlab import read_marks
from fhrcore.recording import Recording
from stripscan.batch.jobs import Job, Options
from stripscan.batch.results import Results
from stripscan.batch.store import record_failure
from stripscan.viewer.library import open_library
from stripscan.viewer.server import Viewer
from stripscan.viewer.workspace import Workspace


def add_points(client, author, *numbered_points, item=0):
    edits = [{"sequence": number, "change": {"add": {"baseline_points": [point]}}} for number, point in numbered_points]
    return client.post(f"api/items/{item}/edits/annotation", json={"author": author, "edits": edits})


def test_only_its_own_page_with_the_token_is_answered(connect, signal_file):
    client = connect(signal_file)
    own = client.base_url
    assert own.host == "127.0.0.1"
    for path in ("", "js/main.js", "api/library", "api/items/0/record"):
        assert client.get(path, headers={"Origin": f"http://127.0.0.1:{own.port}"}).status_code == 200
        assert client.get(path, headers={"Host": f"localhost:{own.port}"}).status_code == 200
        for root in ("/", f"/{'0' * 32}/", f"{own.path[:-1]}0/", "/é/"):
            assert client.get(own.copy_with(path=root + path)).status_code == 403
        for headers in ({"Host": "clinic.invalid"}, {"Origin": "http://clinic.invalid"}, {"Origin": "null"}):
            assert client.get(path, headers=headers).status_code == 403

    client.headers["Origin"] = f"http://127.0.0.1:{own.port + 1}"
    assert add_points(client, "tab", (1, [10, 140])).status_code == 403
    assert list(signal_file.parent.iterdir()) == [signal_file]


def test_nothing_is_served_but_what_was_opened_and_nothing_is_cached(connect, signal_file):
    shutil.copy(signal_file, signal_file.with_name("neighbour.fhr"))
    client = connect(signal_file)
    assert [item["name"] for item in client.get("api/library").json()["items"]] == ["labour.fhr"]
    for path in (
        "neighbour.fhr",
        "%2e%2e/app.py",
        "api/items/1/record",
        "api/items/-1/record",
        "api/items/0/pages/0",
        "docs",
    ):
        assert client.get(path).status_code == 404, path
    assert client.get("api/items/0/edits/entry").status_code == 422
    assert client.get("api/items/0/record").headers["Cache-Control"] == "no-store"
    assert "default-src 'self'" in client.get("").headers["Content-Security-Policy"]


def test_each_run_has_its_own_token_and_a_taken_port_is_refused(connect, signal_file):
    first, second = connect(signal_file).base_url, connect(signal_file).base_url
    assert first.path != second.path
    with pytest.raises(UsageError, match="--port"):
        Viewer(Workspace(open_library([signal_file], Options())), first.port)


def test_a_request_that_is_overtaken_does_not_bring_back_what_was_undone(connect, signal_file):
    client = connect(signal_file)
    point = {"baseline_points": [[10, 140]]}
    edits = [{"sequence": 1, "change": {"add": point}}, {"sequence": 2, "change": {"remove": point}}]
    client.post("api/items/0/edits/annotation", json={"author": "tab", "edits": edits})
    late = add_points(client, "tab", (1, [10, 140])).json()
    assert (late["value"]["baseline_points"], late["handled"]) == ([], 2)


def test_edits_from_many_tabs_at_once_are_all_kept(connect, signal_file):
    client = connect(signal_file)
    with ThreadPoolExecutor(8) as pool:
        list(pool.map(lambda tab: add_points(client, str(tab), (1, [tab, 140])), range(24)))
    assert len(annotation.load(f"{signal_file}.annotation.json").baseline_points) == 24


def test_a_wrong_change_is_refused_and_the_next_is_made(connect, signal_file):
    reply = add_points(connect(signal_file), "tab", (1, [10, 900]), (2, [20, 140])).json()
    assert "900 bpm" in reply["refusal"]
    assert reply["value"]["baseline_points"] == [[20, 140]]


def test_an_unreadable_annotation_is_reported_and_never_overwritten(connect, signal_file):
    signal_file.with_name("labour.fhr.annotation.json").write_text('{"baseline_points": [[1, 14')
    client = connect(signal_file)
    assert "not valid JSON" in client.get("api/items/0/edits/annotation").json()["problem"]
    assert add_points(client, "tab", (1, [10, 140])).json()["problem"] is None
    assert signal_file.with_name("labour.fhr.annotation.json.old1").read_text() == '{"baseline_points": [[1, 14'


def test_a_file_that_stopped_a_batch_worker_is_not_read_again(connect, signal_file, tmp_path):
    results = Results(tmp_path / "results")
    results.save_plan([Job("labour.fhr", (signal_file,))], skipped=[])
    record_failure(results.item("labour.fhr"), "it took too long")
    assert connect(results.folder).get("api/items/0/record").json()["error"] == "it took too long"


def test_a_second_reader_works_in_a_folder_of_their_own_and_exports_it(connect, signal_file, tmp_path):
    add_points(connect(signal_file), "first", (1, [10, 100]))
    (signal_file.parent / "ward").mkdir()
    shutil.copy(signal_file, signal_file.parent / "ward" / "other.fhr")
    client = connect(signal_file.parent, edits_folder=tmp_path / "second")
    assert client.get("api/items/0/edits/annotation").json()["value"]["baseline_points"] == []
    assert "no annotation" in client.get("api/expert.mat").json()["error"]

    add_points(client, "second", (1, [10, 150]), item=1)
    assert (tmp_path / "second" / "ward" / "other.fhr.annotation.json").is_file()
    (tmp_path / "all.mat").write_bytes(client.get("api/expert.mat").content)
    assert {name: marks.baseline[0] for name, marks in read_marks(tmp_path / "all.mat").items()} == {"other.fhr": 150}


def test_exports_hold_the_signal_and_the_report(connect, signal_file, tmp_path):
    client = connect(signal_file)
    for name in ("signal.fhr", "signal.csv"):
        (tmp_path / name).write_bytes(client.get(f"api/items/0/export/{name}").content)
        np.testing.assert_array_equal(fhrcore.read(tmp_path / name).fhr1, fhrcore.read(signal_file).fhr1)
    assert client.get("api/items/0/export/report.pdf?method=maeda&guideline=rcog").content.startswith(b"%PDF")


def test_a_recording_too_short_to_analyse_is_still_shown(connect, tmp_path):
    fhrcore.write(Recording(np.full(40, 140.0)), tmp_path / "short.fhr")
    client = connect(tmp_path / "short.fhr")
    assert client.get("api/items/0/record").json()["duration_s"] == 10
    refusal = client.get("api/items/0/analysis?method=wmfb")
    assert refusal.status_code == 400
    assert "short.fhr" in refusal.json()["error"]


@pytest.mark.skipif(sys.platform != "linux", reason="other systems do not allow such a name")
def test_a_name_in_an_old_code_page_opens(connect, signal_file):
    odd = signal_file.rename(signal_file.with_name(os.fsdecode(b"M\xfcller.fhr")))
    client = connect(odd)
    assert json.loads(client.get("api/library").content)["items"][0]["name"] == odd.name
    assert add_points(client, "tab", (1, [10, 140])).json()["value"]["baseline_points"] == [[10, 140]]


@pytest.mark.parametrize("name", ["cut.fhr", "notes.png"])
def test_a_lone_file_that_cannot_be_shown_is_refused_at_once(tmp_path, name):
    (tmp_path / name).write_bytes(b"cut")
    with pytest.raises(InputError, match=name):
        open_library([tmp_path / name], Options())
