import json
import socket
import sys
import time

import pytest

import fhrcore
from fhrcore.simulate import simulate
from stripscan import corrections_file
from stripscan.corrections import Corrections
from stripscan.viewer import uploads
from stripscan.viewer.app import create_app, create_start_app
from stripscan.viewer.library import of_study
from stripscan.viewer.shelf import Shelf
from stripscan.viewer.study import Study
from stripscan.viewer.workspace import Workspace

needs_links = pytest.mark.skipif(sys.platform == "win32", reason="links need special rights there")


@pytest.fixture
def home(tmp_path):
    return tmp_path / "studies"


@pytest.fixture
def start_page(connect, home):
    return connect(edits_folder=home)


@pytest.fixture
def study(start_page):
    """A client within a new study called Audit."""
    key = start_page.post("api/studies", json={"name": "Audit"}).json()["key"]
    start_page.base_url = start_page.base_url.join(f"studies/{key}/")
    return start_page


@pytest.fixture
def read_study(study, signal_file):
    add(study, "labour.fhr", signal_file.read_bytes())
    run(study, "read")
    return study


def add(client, name, content=b"scan", route="scans"):
    return client.put(f"api/study/{route}", params={"name": name}, content=content)


def settled(client):
    while (standing := client.get("api/study").json())["activities"]:
        time.sleep(0.05)
    return standing


def run(client, task):
    client.post(f"api/study/tasks/{task}").raise_for_status()
    return settled(client)


def files_in(folder):
    return sorted(path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file())


def routes_of(app):
    """(method, path) of every route, with a value in the place of each parameter."""
    for path, methods in app.openapi()["paths"].items():
        yield from ((method, path.replace("{", "").replace("}", "").lstrip("/")) for method in methods)


def test_every_route_needs_the_token_and_its_own_host_and_origin(study, home):
    own, root = study.base_url, study.base_url.join("../../")
    before = files_in(home)
    within = [
        (method, own.join(path))
        for method, path in routes_of(create_app(Workspace(of_study(Study.at(home / "Audit")))))
    ]
    routes = within + [(method, root.join(path)) for method, path in routes_of(create_start_app(Shelf(home)))]
    assert {("put", own.join("api/study/scans")), ("post", root.join("api/studies"))} < set(routes)
    for method, address in routes:
        tokenless = address.copy_with(path=address.path.replace(root.path, f"/{'0' * 32}/"))
        request = {"params": {"name": "a.jpg"}, "json": {"name": "Other"}}
        assert study.request(method, tokenless, **request).status_code == 403, address
        for headers in ({"Host": "clinic.invalid"}, {"Origin": "http://clinic.invalid"}, {"Origin": "null"}):
            assert study.request(method, address, headers=headers, **request).status_code == 403, address
    assert files_in(home) == before


def test_the_start_page_writes_nothing_until_a_study_is_made(start_page, home):
    assert start_page.get("api/studies").json()["studies"] == []
    assert start_page.get("studies/Audit/api/study").status_code == 404
    assert start_page.post("api/studies", json={"name": "Audit", "guideline": "unknown"}).status_code == 400
    assert not home.exists()


def test_a_study_stays_on_its_shelf_and_never_replaces_another(start_page, home):
    assert start_page.post("api/studies", json={"name": ".."}).status_code == 400
    for name in ("../Audit", "Audit", "Audit", "CON"):
        start_page.post("api/studies", json={"name": name}).raise_for_status()
    assert sorted(path.name for path in home.iterdir()) == ["Audit", "Audit (2)", "_Audit", "_CON"]
    assert list(home.parent.iterdir()) == [home]


def test_a_dropped_file_stays_within_the_scans(study, home, tmp_path):
    for name in (
        "../study.json",
        "a/../../b.jpg",
        f"{tmp_path}/c.jpg".replace("\\", "/").split(":")[-1],
        "",
        "d/" * 11 + "e.jpg",
        "f" * 201,
    ):
        assert add(study, name).status_code == 400, name
    for name in ("..\\g.jpg", "C:h.jpg", "nul.jpg", ".i.jpg", "2019/Müller?.jpg", "j\0.jpg"):
        add(study, name).raise_for_status()
    stored = ["2019/Müller_.jpg", "C_h.jpg", "_g.jpg", "_nul.jpg", "i.jpg", "j_.jpg"]
    assert files_in(tmp_path) == [*(f"studies/Audit/scans/{name}" for name in stored), "studies/Audit/study.json"]


@needs_links
def test_links_lead_nothing_in_or_out(read_study, home, tmp_path):
    (tmp_path / "elsewhere").mkdir()
    (home / "Audit" / "scans" / "ward").symlink_to(tmp_path / "elsewhere")
    assert add(read_study, "ward/a.jpg").status_code == 400
    assert files_in(tmp_path / "elsewhere") == []

    (tmp_path / "private.csv").write_text("private")
    (home / "Audit" / "results" / "agreement.csv").symlink_to(tmp_path / "private.csv")
    assert read_study.get("results/agreement.csv").status_code == 404
    assert b"agreement.csv" not in read_study.get("api/study/results.zip").content


def test_a_file_of_the_same_name_is_kept_beside_the_first_and_a_copy_is_not(study, home):
    replies = [add(study, "scan.jpg", content).json() for content in (b"one", b"two", b"one", b"two")]
    assert [(reply["name"], reply["is_new"]) for reply in replies] == [
        ("scan.jpg", True),
        ("scan (2).jpg", True),
        ("scan.jpg", False),
        ("scan (2).jpg", False),
    ]
    add(study, "1001.hea", b"one")
    assert "another recording of this name" in add(study, "1001.hea", b"two").json()["error"]
    assert files_in(home / "Audit" / "scans") == ["1001.hea", "scan (2).jpg", "scan.jpg"]


def announce(client, route, size):
    """Begin a request that says it has this size, and give the open connection."""
    address = client.base_url.join(f"api/study/{route}?name=a.csv")
    connection = socket.create_connection((address.host, address.port))
    head = (
        f"PUT {address.raw_path.decode()} HTTP/1.1\r\nHost: {address.netloc.decode()}\r\nContent-Length: {size}\r\n\r\n"
    )
    connection.sendall(head.encode() + b"the first bytes")
    return connection


def test_uploads_have_the_limits_that_the_page_states(study, home, monkeypatch):
    limits = study.get("api/study").json()["limits"]
    for route, limit in [("scans", limits["scan_bytes"]), ("tables/reads", limits["table_bytes"])]:
        with announce(study, route, limit + 1) as connection:
            assert b" 413 " in connection.recv(100)
    assert add(study, "a.jpg", iter([b"no length"])).status_code == 413
    add(study, "large.tif", bytes(limits["table_bytes"] + 1)).raise_for_status()

    monkeypatch.setattr(uploads, "SPARE_DISK_BYTES", 10**18)
    assert "too full" in add(study, "b.jpg").json()["error"]
    monkeypatch.setattr(uploads, "MAX_FILES", 1)
    assert "up to 1 files" in add(study, "c.jpg").json()["error"]
    assert files_in(home / "Audit" / "scans") == ["large.tif"]


def test_an_upload_that_breaks_off_leaves_nothing(study, home):
    scans = home / "Audit" / "scans"
    with announce(study, "scans", 1000):
        while not files_in(scans):
            time.sleep(0.01)
    while files_in(scans):
        time.sleep(0.01)
    assert not study.get("api/study").json()["is_behind"]


def test_only_results_are_served_from_the_study(read_study):
    read_study.put("api/blind/0", json={"reader": "Anna", "category": "normal"}).raise_for_status()
    assert read_study.get("results/labour.fhr.analysis.json").json()["duration_s"] == 3600
    assert "script-src 'sha256-" in read_study.get("results/index.html").headers["Content-Security-Policy"]
    for path in (
        "results/_batch/plan.jsonl",
        "results/_reads",
        "results/%2e%2e/study.json",
        "results/%2e%2e/scans/labour.fhr",
        "results/%00",
        "scans/labour.fhr",
        "api/study/data-sets/1/key",
        "api/blind/1",
    ):
        assert read_study.get(path).status_code == 404, path
    assert read_study.delete("api/study/tables/reads", params={"name": "../study.json"}).status_code == 404


def test_a_blind_reader_is_told_no_finding_no_name_and_no_other_read(read_study):
    read = {"baseline_bpm": 155, "category": "pathological", "note": "Anna's own"}
    read_study.put("api/blind/0", json={"reader": "Anna", **read}).raise_for_status()
    assert read_study.get("api/blind?reader=Ben").json()["strips"] == [{"id": 0, "read": None}]
    read_study.put("api/blind/0", json={"reader": "Ben", "category": "normal"}).raise_for_status()
    assert read_study.get("api/blind?reader=anna").json()["strips"][0]["read"].items() >= read.items()

    strip = read_study.get("api/blind/0").json()
    assert strip.keys() == {"duration_s", "clock_s", "bpm_range", "signals"}
    assert {name for name, signal in strip["signals"].items() if signal} == {"raw", "toco"}


def test_a_table_that_cannot_be_used_is_refused_at_once_and_not_kept(read_study):
    refusal = add(read_study, "reads.csv", b"file,category\nlabour.fhr,purple\n", "tables/reads").json()["error"]
    assert refusal.startswith("reads.csv: ") and "purple" in refusal
    add(read_study, "reads.csv", b"file,category\nlabour.fhr,N\n", "tables/reads").raise_for_status()
    assert run(read_study, "agreement")["agreement"] == "current"
    add(read_study, "more.csv", b"file,category\nlabour.fhr,S\n", "tables/reads").raise_for_status()
    standing = settled(read_study)
    assert (standing["tables"]["reads"], standing["agreement"]) == (["more.csv", "reads.csv"], "outdated")


def test_details_and_the_guideline_reach_the_results(read_study):
    add(read_study, "details.csv", b"file,gestation\nlabour.fhr,34+0\n", "tables/details").raise_for_status()
    read_study.put("api/study/guideline", json={"name": "nichd"}).raise_for_status()
    assert settled(read_study)["failures"] == {}
    for path in ("results/labour.fhr.analysis.json", "api/items/0/analysis?method=learned"):
        analysis = read_study.get(path).json()
        assert (analysis["gestation_weeks"], analysis["guideline"]) == (34, "nichd")


def test_downloaded_blind_reads_keep_the_guideline_that_they_were_made_by(read_study):
    read_study.put("api/blind/0", json={"reader": "Anna", "category": "normal"}).raise_for_status()
    read_study.put("api/study/guideline", json={"name": "nichd"}).raise_for_status()
    add(read_study, "reads.csv", read_study.get("api/study/reads.csv").content, "tables/reads").raise_for_status()
    assert run(read_study, "agreement")["failures"] == {}
    report = read_study.get("results/agreement.json").json()
    assert (list(report["guidelines"]), report["counts"]["reads"]) == (["figo"], 1)


def test_a_file_of_contractions_is_not_taken_for_an_unread_scan(read_study, connect, home):
    add(read_study, "uc.csv", b"toco\n" + b"10\n20\n" * 7200)
    add(read_study, "details.csv", b"file,toco_file\nlabour.fhr,uc.csv\n", "tables/details").raise_for_status()
    settled(read_study)
    assert not settled(connect(home / "Audit"))["is_behind"]


def test_a_stored_heart_that_is_not_there_is_refused_and_can_be_taken_back(read_study, home):
    corrections_file.save(Corrections(channel="fhr2"), home / "Audit" / "results" / "labour.fhr.corrections.json")
    record = read_study.get("api/items/0/record").json()
    assert (record["status"], record["channels"]) == ("refused", ["fhr1"])


def test_a_recording_keeps_its_number_when_others_are_added(real_workers, read_study):
    add(read_study, "a damaged one.fhr", b"cut")
    assert run(read_study, "read")["statuses"]["refused"] == 1
    assert [item["name"] for item in read_study.get("api/library").json()["items"]] == [
        "labour.fhr",
        "a damaged one.fhr",
    ]


def test_a_study_that_opens_again_knows_what_is_left_to_do(read_study, connect, home):
    folder = home / "Audit"
    assert not settled(connect(folder))["is_behind"]
    outcome = next(Study.at(folder).results.items()).outcome()
    corrections_file.save(Corrections(accepted=True), folder / "results" / "labour.fhr.corrections.json")
    assert not settled(connect(folder))["is_behind"]
    assert next(Study.at(folder).results.items()).outcome().digest != outcome.digest

    fhrcore.write(simulate(10), folder / "scans" / "copied in.fhr")
    assert settled(connect(folder))["is_behind"]


def test_a_study_of_a_later_version_is_refused_by_name(study, home):
    (home / "Audit" / "study.json").write_text(json.dumps({"schema": 2}))
    assert "newer version" in study.get("api/study").json()["error"]


def test_files_opened_by_themselves_have_no_study(connect, signal_file):
    client = connect(signal_file)
    assert add(client, "a.jpg").status_code == 404
    for path in ("api/study", "api/studies", "api/blind?reader=Anna", "results/labour.fhr"):
        assert client.get(path).status_code == 404, path
