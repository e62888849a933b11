import json
import signal
import sys
from typing import NamedTuple

import joblib
import pytest
from recordings_support import people, person, write_csv, write_folder

import wearkit
from wearkit.interface.cli import main


class Finished(NamedTuple):
    status: int
    out: str
    err: str

    def json(self):
        assert self.status == 0, self.err
        return json.loads(self.out)

    def refusal(self):
        """The message, once it is certain that the command gave that one line and status 2."""
        assert (self.status, self.out) == (2, "")
        (line,) = self.err.splitlines()
        assert line.startswith("error: ")
        return line


@pytest.fixture(autouse=True)
def _one_process():
    """Starting workers takes longer than these small jobs do."""
    with joblib.parallel_config(backend="sequential"):
        yield


@pytest.fixture
def cli(monkeypatch, capsys, tmp_path):
    """Runs the command line in this process, in `tmp_path`. What would be a traceback fails the test."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "excepthook", sys.excepthook)
    for name in ("FORCE_COLOR", "TTY_COMPATIBLE"):
        monkeypatch.delenv(name, raising=False)

    def run(*words):
        monkeypatch.setattr(sys, "argv", ["wearkit", *map(str, words)])
        with pytest.raises(SystemExit) as leaving:
            main()
        return Finished(leaving.value.code, *capsys.readouterr())

    handler = signal.getsignal(signal.SIGTERM)
    yield run
    signal.signal(signal.SIGTERM, handler)


@pytest.fixture(scope="session")
def quick():
    """The options of `train` that made `model`."""
    return ["--model", "svm", "--kernel", "linear", "--select", "relieff", "--smoothing", "0"]


@pytest.fixture(scope="session")
def data(tmp_path_factory):
    """A folder of three people who each run, sit and walk."""
    return write_folder(tmp_path_factory.mktemp("data"), people(3))


@pytest.fixture(scope="session")
def newcomer(tmp_path_factory):
    """Someone else, for 6 s of each."""
    return write_csv(tmp_path_factory.mktemp("newcomer"), person(9, seconds=6))


@pytest.fixture(scope="session")
def model(tmp_path_factory, data):
    """Trained on `data`. It uses the gyroscope."""
    path = tmp_path_factory.mktemp("model") / "model.wkm"
    with joblib.parallel_config(backend="sequential"):
        report = wearkit.train(data, path, model="svm", kernel="linear", select="relieff", smoothing_s=0)
    assert report["gyroscope"]
    return path
