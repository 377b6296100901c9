import csv
import json
import re
import shutil
from dataclasses import replace
from datetime import datetime
from pathlib import Path

import numpy as np
import pytest

import fhrcore
from fhrcore.errors import OutputError, UsageError
from stripscan.batch import blind_reads, mark_unusable, report_agreement, run_batch, share
from stripscan.batch.blind_reads import BlindRead
from tests.stripscan.batch.archives import put, steady, summary, table

pytestmark = pytest.mark.usefixtures("in_process")


def rows_of(path):
    with Path(path).open(encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


def test_nothing_that_names_or_dates_a_patient_is_shared(fixtures):
    fast = replace(steady(170, 15), mhr=np.full(3600, 85.0), start_time=datetime(2019, 3, 2, 14, 37))
    Path("in/Wardside").mkdir(parents=True)
    fhrcore.write(fast, "in/Wardside/Smithson.fhrm")
    shutil.copy(fixtures / "formats/study-1/archive/2019/cornered.jpg", "in/Jonesby.jpg")
    put("Spoilt.fhr"), put("Broken.fhr", "cut")
    reads = table("Secretsheet.csv", "file,reader,baseline,NICHD\nSmithson,Drwho,170,II\nSpoilt,Drwho,140,I")
    results = run_batch("in", "out", reads=reads).results
    assert re.search(r"14:[345]\d", Path("out/Wardside/Smithson.fhrm.analysis.json").read_text())
    blind_reads.save(results, "Midwifery", "Jonesby.jpg", BlindRead(165, "suspicious", "Neighbourly"))
    mark_unusable(results, "Spoilt.fhr", "Privatenote")
    shared = share("out", "public", "key.csv")

    assert (shared.recordings, shared.reads, set(shared.left_out)) == (2, 2, {"Spoilt.fhr", "Broken.fhr"})
    words = "wardside|smithson|jonesby|spoilt|broken|secretsheet|drwho|midwifery|neighbourly|privatenote"
    files = [path for path in Path("public").rglob("*") if path.is_file()]
    assert {path.suffix for path in files} == {".fhr", ".fhrm", ".json", ".svg", ".csv", ".txt"}
    for path in files:
        if path.parent.name == "signals":
            assert fhrcore.read(path).start_time is None
        else:
            text = f"{path} {path.read_text()}"
            assert not re.search(rf"{words}|\d\d:\d\d|\d{{4}}-\d\d-\d\d|<image|base64|{Path.cwd().name}", text, re.I)

    key = {row["name"]: row["shared_name"] for row in rows_of("key.csv")}
    assert key.keys() == {"Wardside/Smithson.fhrm", "Jonesby.jpg", "Drwho", "Midwifery"}
    for name in ("Wardside/Smithson.fhrm", "Jonesby.jpg"):
        assert summary("public")[key[name]].items() - summary()[name].items() == {("file", key[name])}
    name = key["Wardside/Smithson.fhrm"]
    signal = fhrcore.read(f"public/signals/{name}.fhrm")
    np.testing.assert_array_equal([signal.fhr1, signal.mhr], [fast.fhr1, fast.mhr])
    analysis = json.loads(Path(f"public/analyses/{name}.json").read_text())
    assert analysis["classification"]["figo"]["grades"]["baseline"] == "suspicious"


def test_whoever_receives_it_gets_the_same_agreement():
    put("a.fhr", 140), put("b.fhr", 170)
    results = run_batch("in", "out").results
    blind_reads.save(results, "A", "a.fhr", BlindRead(135, "normal"))
    reads = table("reads.csv", "file,reader,baseline,tachy,category,start_min\nb,B,158,yes,P,\nb,B,165,,S,2")
    ours = report_agreement("out", reads)
    share("out", "public", "key.csv")
    theirs = run_batch("public/signals", "again", reads="public/reads.csv").agreement
    for finding in ("tachycardia", "category"):
        assert theirs[finding] == ours[finding]
    assert theirs["baseline"]["bias_bpm"] == pytest.approx(ours["baseline"]["bias_bpm"])


def test_names_are_new_each_time_and_in_no_order():
    for number in range(12):
        put(f"{number:02}.fhr", minutes=1)
    run_batch("in", "out")
    first, second = (
        [row["shared_name"] for row in rows_of(share("out", name, f"{name}.csv").key)] for name in ("one", "two")
    )
    assert not set(first) & set(second)
    assert first != sorted(first) == list(summary("one"))


@pytest.mark.parametrize(
    ("output", "key", "message"),
    [
        ("public", "public/key.csv", "outside"),
        ("public", "link/deep/key.csv", "outside"),
        ("public", "old.csv", "only key"),
        ("out", "key.csv", "new or empty"),
        ("in/public", "key.csv", "outside the archive"),
    ],
)
def test_unsafe_places_are_refused(output, key, message):
    put("a.fhr"), table("old.csv", "an earlier key")
    Path("link").symlink_to("public")
    run_batch("in", "out")
    with pytest.raises(UsageError, match=message):
        share("out", output, key)
    assert not Path("public").exists()


def test_without_its_key_no_data_set_is_left():
    put("a.fhr")
    run_batch("in", "out")
    with pytest.raises(OutputError):
        share("out", "public", "in/a.fhr/key.csv")
    assert {path.name for path in Path().iterdir()} == {"in", "out"}
