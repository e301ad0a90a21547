"""Saves on file systems that refuse for a moment, or have no fsync."""

import errno
import os
import time
from pathlib import Path

import pytest
from conftest import counts

from convpolar import Code, Decoder, Report, simulate

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


class Spreadsheet:
    """Holds files open as on Windows, for a number of tries to replace them."""

    def __init__(self) -> None:
        self.refusals = 0
        self.pauses: list[float] = []
        self._replace = os.replace

    def replace(self, source: Path, target: Path) -> None:
        if self.refusals > 0:
            self.refusals -= 1
            raise PermissionError(errno.EACCES, "Access is denied", str(source), None, str(target))
        self._replace(source, target)


@pytest.fixture
def spreadsheet(monkeypatch: pytest.MonkeyPatch) -> Spreadsheet:
    spreadsheet = Spreadsheet()
    monkeypatch.setattr(os, "replace", spreadsheet.replace)
    monkeypatch.setattr(time, "sleep", spreadsheet.pauses.append)
    return spreadsheet


def refuse_fsync(monkeypatch: pytest.MonkeyPatch, number: int) -> None:
    def fsync(descriptor: int) -> None:
        raise OSError(number, os.strerror(number))

    monkeypatch.setattr(os, "fsync", fsync)


def test_a_share_without_fsync_is_no_error(code: Code, tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    refuse_fsync(monkeypatch, errno.ENOTSUP)
    code.save(tmp_path / "code.json")
    assert Code.load(tmp_path / "code.json") == code


def test_a_failed_fsync_is_an_error(code: Code, tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    refuse_fsync(monkeypatch, errno.EIO)
    with pytest.raises(OSError, match=os.strerror(errno.EIO)):
        code.save(tmp_path / "code.json")
    assert not list(tmp_path.iterdir())


def test_a_save_waits_for_a_file_in_use_but_not_for_ever(code: Code, tmp_path: Path, spreadsheet: Spreadsheet) -> None:
    path = tmp_path / "code.json"
    spreadsheet.refusals = 3
    code.save(path)
    spreadsheet.refusals = 1000
    with pytest.raises(PermissionError):
        Code(8, [0]).save(path)
    assert Code.load(path) == code
    assert list(tmp_path.iterdir()) == [path]


def test_a_run_goes_on_and_tries_its_last_save_again(code: Code, tmp_path: Path, spreadsheet: Spreadsheet) -> None:
    path = tmp_path / "run.json"

    def save(report: Report) -> None:
        spreadsheet.refusals = 2
        report.save(path)
        assert not spreadsheet.pauses

    with pytest.warns(UserWarning, match="the run goes on") as caught:
        report = simulate(Decoder(code), [0, 1, 2], progress=save)
    assert [warning.filename for warning in caught] == [__file__]
    assert counts(Report.load(path)) == counts(report) == counts(simulate(Decoder(code), [0, 1, 2]))


def test_a_file_that_stays_in_use_does_not_cost_the_report(
    code: Code, tmp_path: Path, spreadsheet: Spreadsheet
) -> None:
    spreadsheet.refusals = 10**6
    with pytest.warns(UserWarning) as caught:
        report = simulate(Decoder(code), [0, 1], progress=lambda report: report.save(tmp_path / "run.csv"))
    assert "save the report again" in str(caught[-1].message)
    assert report.frame_errors.tolist() == [100, 100]
    assert not list(tmp_path.iterdir())
    with pytest.raises(PermissionError):
        report.save(tmp_path / "run.csv")


def test_an_interrupted_run_tries_its_last_save_again(code: Code, tmp_path: Path, spreadsheet: Spreadsheet) -> None:
    def save(report: Report) -> None:
        spreadsheet.refusals = 1
        report.save(tmp_path / "run.json")
        raise KeyboardInterrupt

    with pytest.warns(UserWarning, match="for now"), pytest.raises(KeyboardInterrupt):
        simulate(Decoder(code), [0, 1], progress=save)
    assert Report.load(tmp_path / "run.json").code == code


def test_only_a_folder_that_never_worked_stops_a_run(code: Code, tmp_path: Path) -> None:
    share = tmp_path / "share"
    with pytest.raises(FileNotFoundError):
        simulate(Decoder(code), [0, 1], progress=lambda report: report.save(share / "run.json"))

    def save_twice(report: Report) -> None:
        report.save(share / "run.json")
        share.rename(tmp_path / "away")
        report.save(share / "run.json")
        (tmp_path / "away").rename(share)

    share.mkdir()
    with pytest.warns(UserWarning, match="the run goes on"):
        report = simulate(Decoder(code), [0, 1], progress=save_twice)
    assert counts(Report.load(share / "run.json")) == counts(report)
