import csv
import json
import os
import pickle
import signal
import sys

import pytest
from conftest import ROOT, counts
from distributed import Client, LocalCluster

import convpolar.dask
from convpolar import Decoder, Report, noisy_frames, simulate


def test_the_counts_are_those_of_its_frames(code):
    decoder = Decoder(code, precision="i8")
    point = simulate(decoder, 1.0, seed=3, frame_errors=0, max_frames=1000).points[0]
    sent, llrs = noisy_frames(code, 1.0, 1000, seed=3)
    wrong = decoder.decode(llrs) != sent
    assert (point.frames, point.frame_errors, point.bit_errors) == (1000, wrong.any(-1).sum(), wrong.sum())


def test_reports_merge_resume_and_pickle(code, tmp_path):
    decoder = Decoder(code)

    def run(**limits):
        return simulate(decoder, [0.1, 0.05], channel="bsc", frame_errors=0, **limits)

    whole, first = run(max_frames=3000), run(max_frames=1001)
    assert counts(Report.merge([run(first_frame=1001, max_frames=1999), first])) == counts(whole)
    with pytest.raises(ValueError, match="overlap"):
        Report.merge([whole, first])
    first.save(tmp_path / "r.json")
    resumed = run(max_frames=3000, resume=Report.load(tmp_path / "r.json"))
    assert counts(pickle.loads(pickle.dumps(resumed))) == counts(whole) and resumed.code == code
    assert Report.load(ROOT / "tests/samples/result-1.json").points[1].frames == 1000


def test_the_name_of_a_file_picks_its_format(tmp_path):
    sample = ROOT / "tests/samples/ee6d7bd/finished.json"
    report = Report.load(sample)
    for name in ["r.csv", "R2.CSV"]:
        report.save(tmp_path / name)
        rows = list(csv.DictReader((tmp_path / name).read_text().splitlines()))
        assert [int(row["frames"]) for row in rows] == [point.frames for point in report.points]
    report.save(tmp_path / "r.json")
    assert (tmp_path / "r.json").read_text() == sample.read_text()


@pytest.mark.skipif(sys.platform != "linux", reason="it reads /proc")
def test_a_design_keeps_to_one_thread_and_planning_to_the_memory_there_is(run_script):
    script = """
import os, resource, time
from convpolar import Circuit, Code, Decoder

def threads():
    return len(os.listdir("/proc/self/task"))

before = threads()
Code.design(Circuit(2, 2, 64), 32, frames=1024, threads=1)
# The thread that lets Python answer Ctrl-C may still be ending.
for _ in range(1000):
    if threads() > before:
        time.sleep(0.01)
assert threads() == before

code = Code(Circuit(2, 2, 2**18), range(0, 2**18, 2))
cap = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize() + 50_000_000
resource.setrlimit(resource.RLIMIT_AS, (cap, cap))
try:
    Decoder(code)
except MemoryError:
    print("refused")
"""
    assert run_script(script) == "refused\n"


def test_an_exception_in_progress_stops_the_run(code):
    with pytest.raises(ZeroDivisionError):
        simulate(Decoder(code), 30, max_frames=10**15, progress=lambda report: 1 / report.points[0].frame_errors)


@pytest.fixture
def client():
    cluster = LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        worker_dashboard_address="127.0.0.1:0",
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
    )
    with cluster, Client(cluster) as client:
        yield client


def test_a_cluster_gives_the_counts_of_one_machine(code, client):
    decoder = Decoder(code, precision="i8", list_size=4, adaptive=True)
    for frame_errors, frames_per_task in [(100, None), (7, 1000), (3, 7), (0, 30_001)]:
        points = [1.0] if frames_per_task == 7 else [1.0, 3.5, 9.0]
        settings = {"seed": 2, "frame_errors": frame_errors, "max_frames": 100_000}
        report = convpolar.dask.simulate(client, decoder, points, frames_per_task=frames_per_task, **settings)
        assert counts(report) == counts(simulate(decoder, points, **settings))
    with pytest.raises(ValueError, match="seed"):
        convpolar.dask.simulate(client, decoder, 1.0, max_frames=10, resume=report)


def test_a_checkpoint_of_a_cluster_says_what_is_unfinished(code, client):
    saved, settings = [], {"frame_errors": 0, "max_frames": 2001, "frames_per_task": 1000}
    convpolar.dask.simulate(client, Decoder(code), [1.0, 2.0], progress=saved.append, **settings)
    assert [[point.stop for point in report.points] for report in saved] == [
        ["unfinished", "unfinished"],
        ["max-frames", "unfinished"],
        ["max-frames", "unfinished"],
        ["max-frames", "max-frames"],
    ]
    assert {json.loads(report.to_json())["max_frames"] for report in saved} == {2001}


def test_a_worker_that_is_killed_midway_changes_nothing(code, client):
    decoder, settings = Decoder(code, precision="i8"), {"frame_errors": 0, "max_frames": 12_000_000}
    victims, killed_at = list(client.run(os.getpid).values()), []

    def kill_one(report):
        if not killed_at and report.points[0].frames > 1_000_000:
            os.kill(victims[0], signal.SIGKILL)
            killed_at.append(report.points[0].frames)

    report = convpolar.dask.simulate(client, decoder, 3.0, frames_per_task=500_000, progress=kill_one, **settings)
    assert killed_at[0] < 3_000_000 and victims[0] not in client.run(os.getpid).values()
    assert counts(report) == counts(simulate(decoder, 3.0, **settings))


def test_the_manual(run_page):
    run_page("cluster.md")
