"""What Windows does to a batch, injected, since these tests do not run there."""

import errno
import json
import os
import shutil
import stat
from concurrent.futures import Future
from functools import partial
from pathlib import Path

import pytest

from fhrcore import files
from stripscan.batch import open_results, report_agreement, run_batch, update_results, workers
from stripscan.batch.workers import Pool, local_pool
from tests.stripscan.batch.archives import put, summary, table

pytestmark = pytest.mark.usefixtures("in_process")
ALWAYS = 10**6


@pytest.fixture(autouse=True)
def no_waiting(monkeypatch):
    monkeypatch.setattr(files, "RETRY_DELAYS_S", (0, 0, 0))


@pytest.fixture
def hold(monkeypatch):
    """Deny access to the files that fit a pattern, so many times, as another program that has them open does."""
    left = {}

    def guarded(real, place):
        def call(*arguments, **keywords):
            path = Path(arguments[place])
            for pattern in left:
                if path.match(pattern) and left[pattern] > 0:
                    left[pattern] -= 1
                    raise PermissionError(errno.EACCES, "Access is denied", str(path))
            return real(*arguments, **keywords)

        return call

    for name, place in [("replace", 1), ("unlink", 0), ("open", 0)]:
        monkeypatch.setattr(Path, name, guarded(getattr(Path, name), place))
    return left.__setitem__


def statuses():
    return {name: row["status"] for name, row in summary().items()}


def test_a_worker_never_waits_on_descriptor_0():
    with local_pool(1, timeout_s=60) as pool:
        [(_, standard_input)] = pool.run(os.fstat, [0])
        [(_, read)] = pool.run(partial(os.read, 0), [1])
    assert os.path.samestat(standard_input, Path(os.devnull).stat())
    assert read == b""


def test_waiting_for_workers_wakes_so_that_ctrl_c_is_noticed(monkeypatch):
    real = workers.wait

    def deaf_without_a_timeout(futures, timeout=None, **keywords):
        assert timeout is not None
        assert timeout <= 1
        real(futures, 0, **keywords)
        raise KeyboardInterrupt

    monkeypatch.setattr(workers, "wait", deaf_without_a_timeout)
    with pytest.raises(KeyboardInterrupt):
        next(Pool(lambda *_: Future(), backlog=1).run(abs, [1]))


def test_results_are_never_made_in_a_folder_for_their_owner_alone(monkeypatch):
    """There, a file takes its access list from the folder in which it was made, and keeps it."""
    real, made_in = Path.replace, []

    def replace(path, target):
        made_in.append(stat.S_IMODE(path.parent.stat().st_mode))
        return real(path, target)

    put("a.fhr")
    monkeypatch.setattr(Path, "replace", replace)
    earlier_mask = os.umask(0o022)
    try:
        run_batch("in", "out", reads=table("reads.csv", "file,baseline\na,140"))
    finally:
        os.umask(earlier_mask)
    assert made_in
    assert all(mode & stat.S_IROTH for mode in made_in)


def test_a_path_that_is_too_long_costs_that_file_only(monkeypatch):
    long_name = f"{'ward' * 20}.fhr"
    put("a.fhr"), put(long_name)
    real, limit = Path.replace, len(str(Path("out").resolve())) + 70

    def replace(path, target):
        if len(str(target)) > limit:
            raise FileNotFoundError(errno.ENOENT, "The system cannot find the path specified")
        return real(path, target)

    monkeypatch.setattr(Path, "replace", replace)
    run_batch("in", "out")
    assert statuses() == {"a.fhr": "ok", long_name: "refused"}
    reason = summary()[long_name]["reason"]
    assert reason.startswith(f"{long_name}.fhr cannot be written")
    assert "too long" in reason


@pytest.mark.parametrize("pattern", ["out/b.fhr.overlay.jpg", "in/b.fhr", "outcomes/*.json", "out/summary.csv"])
def test_a_file_that_is_held_for_a_moment_costs_nothing(hold, pattern):
    put("a.fhr"), put("b.fhr")
    hold(pattern, 3)
    assert run_batch("in", "out").unwritten == ()
    assert statuses() == {"a.fhr": "ok", "b.fhr": "ok"}


@pytest.mark.parametrize(("pattern", "named"), [("out/b.fhr.overlay.jpg", "b.fhr.overlay.jpg"), ("in/b.fhr", "read")])
def test_a_file_that_stays_held_is_named_and_tried_again_next_time(hold, pattern, named):
    put("a.fhr"), put("b.fhr")
    hold(pattern, ALWAYS)
    reason = run_batch("in", "out").refusals["b.fhr"]
    assert statuses() == {"a.fhr": "ok", "b.fhr": "refused"}
    assert named in reason
    assert "other program" in reason
    hold(pattern, 0)
    assert run_batch("in", "out").reused == 1
    assert statuses() == {"a.fhr": "ok", "b.fhr": "ok"}


def test_an_old_result_that_cannot_be_replaced_is_not_passed_off_as_new(hold):
    put("a.fhr", 140)
    [item] = run_batch("in", "out").results.items()
    put("a.fhr", 100)
    hold(item.outcome_path.name, ALWAYS)
    run_batch("in", "out")
    assert (summary()["a.fhr"]["status"], summary()["a.fhr"]["baseline_bpm"]) == ("refused", "")


def test_tables_that_are_open_in_excel_are_named_and_all_else_is_written(hold):
    put("a.fhr")
    hold("out/*.csv", ALWAYS)
    batch = run_batch("in", "out", reads=table("reads.csv", "file,baseline\na,140"))
    assert [fault.split()[0] for fault in batch.unwritten] == ["summary.csv", "agreement.csv"]
    assert all("Excel" in fault and "space" not in fault for fault in batch.unwritten)
    assert (batch.counts, batch.agreement["baseline"]["n"]) == ({"ok": 1}, 1)
    assert "out of date" in Path("out/index.html").read_text()


@pytest.mark.parametrize("was_at", ["Z:\\CTG\\in", "\\\\server\\share\\in", "Z:"])
def test_a_study_from_windows_opens_here(was_at):
    put("2019/a.fhr")
    run_batch("in", "out")
    plan = Path("out/_batch/plan.jsonl")
    header, job = map(json.loads, plan.read_text().splitlines())
    job["inputs"] = [rf"{was_at}\2019\a.fhr"]
    plan.write_text(f"{json.dumps(header)}\n{json.dumps(job)}\n")
    reads = table("reads.csv", "file,baseline\n2019\\a.fhr,140")
    assert open_results("out").item("2019/a.fhr").job.inputs == (Path("in/2019/a.fhr").resolve(),)
    shutil.rmtree("in")
    assert report_agreement("out", reads)["baseline"]["n"] == 1


def test_a_study_that_is_moved_or_copied_uses_its_own_archive():
    put("a.fhr")
    run_batch("in", "out")
    for name in ("in", "out"):
        shutil.copytree(name, f"copy/{name}")
    assert open_results("copy/out").archive == Path("copy/in").resolve()
    assert (update_results("copy/out").reused, run_batch("copy/in", "copy/out").reused) == (1, 1)


def test_results_that_are_moved_alone_do_not_take_another_archive_for_theirs():
    put("a.fhr")
    run_batch("in", "out")
    Path("elsewhere/in").mkdir(parents=True)
    Path("elsewhere/in/a.fhr").write_text("another recording")
    shutil.move("out", "elsewhere")
    assert open_results("elsewhere/out").archive == Path("in").resolve()
    shutil.rmtree("in")
    Path("elsewhere/out/a.fhr.overlay.jpg").unlink()
    assert update_results("elsewhere/out").counts == {"ok": 1}
    assert Path("elsewhere/out/a.fhr.fhr").exists()
