import contextlib
import json
import multiprocessing
import os
import shutil
import signal
import time
from pathlib import Path

import pytest
from cysignals.pysignals import changesignal
from running import needs_fork, start, wait_until

from sage_spinpoly import (
    BosonSector,
    ComputationError,
    FermionSector,
    InputError,
    LimitError,
    SpinSector,
    no_limits,
)
from sage_spinpoly.relaxed.fan import workers
from sage_spinpoly.unrelaxed.search import searcher, solver, tasks
from sage_spinpoly.unrelaxed.search.mirror import mirror_task
from sage_spinpoly.unrelaxed.search.order_top import top_of
from sage_spinpoly.unrelaxed.system.certificate import certificate

SECTOR = FermionSector(3, 7)
STORED = Path(__file__).parents[2] / "data" / "unrelaxed_checkpoint_v1.json"


def system(**options):
    return SECTOR.constraints(1, relaxed=False, **options)


@pytest.mark.parametrize("backend", ["native", "ppl"])
def test_local_workers_change_nothing(backend):
    assert system(backend=backend, jobs=2) == system()


@pytest.fixture
def small_shares(monkeypatch):
    """Cut tasks into parts, and share out the certificates, as in a long search."""
    monkeypatch.setattr(tasks, "_PART", 1e-5)
    monkeypatch.setattr(tasks, "_MOST_PARTS", 3)
    monkeypatch.setattr(solver, "_BUNDLE", 1)


def test_a_task_counts_as_done_only_with_all_its_parts(tmp_path, monkeypatch, small_shares):
    sector, attempt, seen = FermionSector(3, 8), searcher.Searcher.attempt, []
    options = {"relaxed": False, "jobs": 2, "checkpoint": tmp_path}

    def failing(worker, task, poll=None):
        if isinstance(task, searcher.TaskPart) and task.task == 127:
            seen.append(task)
            if len(seen) == task.parts:
                raise MemoryError
        return attempt(worker, task, poll)

    monkeypatch.setattr(searcher.Searcher, "attempt", failing)
    with pytest.raises(ComputationError, match="MemoryError"):
        sector.constraints(1, **options)
    done = json.loads((tmp_path / "checkpoint.json").read_text())["state"]["done"]
    assert done and set(done) <= set(range(1, 127))
    assert sector.constraints(1, **options) == sector.constraints(1, relaxed=False)
    assert len(seen) == 6


@needs_fork
def test_a_worker_names_a_row_without_a_certificate(monkeypatch, small_shares):
    monkeypatch.setattr(solver, "certificate", lambda *_: None)
    with pytest.raises(ComputationError, match=r"^The search gave .* no proof"):
        FermionSector(3, 8).constraints(1, relaxed=False, jobs=2)


@needs_fork
def test_ctrl_c_stops_the_workers_that_find_certificates(monkeypatch, small_shares, tmp_path):
    parent = os.getpid()

    def slowly(*arguments):
        with contextlib.suppress(FileExistsError):
            (tmp_path / "pressed").touch(exist_ok=False)
            time.sleep(0.5)  # until all workers have started
            os.kill(parent, signal.SIGINT)
        time.sleep(0.05)
        return certificate(*arguments)

    monkeypatch.setattr(solver, "certificate", slowly)
    before = set(multiprocessing.active_children())
    with changesignal(signal.SIGINT, signal.default_int_handler), pytest.raises(KeyboardInterrupt):
        FermionSector(3, 9).constraints(1, relaxed=False, jobs=2)
    assert set(multiprocessing.active_children()) <= before


def test_workers_that_must_load_sage_start_only_for_many_certificates(monkeypatch, small_shares):
    sector, started, processes = FermionSector(3, 8), [], workers._processes
    expected = sector.constraints(1, relaxed=False)
    monkeypatch.setattr(multiprocessing, "get_start_method", lambda allow_none=False: "spawn")
    monkeypatch.setattr(workers, "_processes", lambda *a: started.append(a) or processes(*a))
    assert sector.constraints(1, relaxed=False, jobs=2) == expected and not started
    monkeypatch.setattr(solver, "_LEAST_FRESH", 4)
    shared = sector.constraints(1, relaxed=False, jobs=2)
    assert started and [c.certificate for c in shared] == [c.certificate for c in expected]


def test_a_cluster_changes_nothing(tmp_path, small_shares):
    distributed = pytest.importorskip("distributed")
    local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "local_directory": tmp_path}
    with distributed.LocalCluster(n_workers=1, threads_per_worker=1, **local) as cluster:
        assert system(scheduler=cluster.scheduler_address) == system()


def test_a_stored_checkpoint_resumes_without_repeating_work(tmp_path, monkeypatch):
    expected, seen, explore = system(), [], searcher.Searcher.explore
    shutil.copy(STORED, tmp_path / "checkpoint.json")
    done = json.loads(STORED.read_text())["state"]["done"]
    monkeypatch.setattr(searcher.Searcher, "explore", lambda s, k: seen.append(k) or explore(s, k))
    assert system(checkpoint=tmp_path, seed=3) == expected
    assert done and seen and sorted(done + seen) == list(range(1, 64))
    with pytest.raises(InputError, match="another problem"):
        SECTOR.constraints(2, relaxed=False, checkpoint=tmp_path)


@pytest.mark.parametrize(
    ("name", "sector", "r"),
    [("self_dual", FermionSector(4, 8), 1), ("self_dual_weights", SpinSector(4, 1, 4), 3)],
    ids=["spinless", "weights"],
)
@pytest.mark.parametrize("jobs", [1, 2])
def test_a_checkpoint_without_mirror_images_resumes(tmp_path, monkeypatch, name, sector, r, jobs):
    """Release 1.2 wrote these halfway, with no regard for the images of its tasks."""
    expected, seen, attempt = sector.constraints(r, relaxed=False), [], searcher.Searcher.attempt
    file = tmp_path / "checkpoint.json"
    shutil.copy(STORED.with_name(f"unrelaxed_checkpoint_1_2_{name}.json"), file)
    done = set(json.loads(file.read_text())["state"]["done"])
    monkeypatch.setattr(
        searcher.Searcher, "attempt", lambda s, k, poll=None: seen.append(k) or attempt(s, k, poll)
    )
    assert sector.constraints(r, relaxed=False, checkpoint=tmp_path, jobs=jobs) == expected
    images = {mirror_task(task, sector.d) for task in done}
    assert seen and images - done and not (done | images) & set(seen)
    seen.clear()
    assert sector.constraints(r, relaxed=False, checkpoint=tmp_path) == expected and not seen
    # A row that is lost may be a redundant one here, so compare all rows, and not only the list.
    sector.constraints(r, relaxed=False, checkpoint=tmp_path / "fresh")
    resumed, fresh = (
        json.loads(path.read_text())["state"]["rows"]
        for path in (file, tmp_path / "fresh" / "checkpoint.json")
    )
    assert resumed == fresh


def test_a_false_row_of_the_search_is_never_returned(monkeypatch):
    monkeypatch.setattr(searcher.Searcher, "explore", lambda *_: [(1, 1, 1, 0, 0, 0, 0, 1)])
    with pytest.raises(ComputationError, match=r"sum\(1..3\) <= 2, which has no proof"):
        system()


def test_the_kernel_can_be_stopped_inside_a_task():
    if searcher.kernel is None:
        pytest.skip("no kernel")

    def poll():
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        searcher.Searcher(top_of(FermionSector(5, 11), (1,), 0), "native").attempt(1023, poll)


def test_ctrl_c_leaves_a_checkpoint(tmp_path):
    sector = ["-N", 7, "--fermions", "-d", 14, "-w", 1, "--unrelaxed"]
    process, file = (
        start("constraints", *sector, "--checkpoint", tmp_path),
        tmp_path / "checkpoint.json",
    )
    wait_until(lambda: file.exists() or process.poll() is not None)
    process.send_signal(signal.SIGINT)
    _, errors = process.communicate()
    assert process.returncode == 130 and "Traceback" not in errors
    assert "unrelaxed" in json.loads(file.read_text())["state"]["problem"]


def test_progress(monkeypatch, capsys):
    monkeypatch.setattr(solver, "_LONG", 0)
    system()
    assert "/63" in capsys.readouterr().err
    system(progress=False)
    assert capsys.readouterr() == ("", "")


def test_work_out_of_reach_is_refused_with_an_estimate():
    with pytest.raises(LimitError, match=r"131,071 tasks and .* (hours|days).*--no-limits"):
        FermionSector(9, 18).constraints(1, relaxed=False)
    with no_limits(), pytest.raises(LimitError, match="no machine"):
        SpinSector(300, 1, 5000).constraints(1, relaxed=False)
    with pytest.raises(LimitError, match="particles"):
        BosonSector(10**10, 2).constraints(2, relaxed=False)
    assert solver.is_cheap(SECTOR, 1) and solver.is_cheap(SpinSector(300, 0, 5000), 1)
    assert solver.is_cheap(FermionSector(1, 16), 1) and solver.is_cheap(FermionSector(6, 12), 1)
    assert not solver.is_cheap(SpinSector(14, 1, 14), 1)
