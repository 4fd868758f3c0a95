import functools
import hashlib
import http.server
import re
import sys
import threading
from pathlib import Path
from unittest.mock import Mock

import pytest

from selfsim import data, recordings
from selfsim.data import _downloads

CONTENT = b"excntry,eom,mkt_vw\nJPN,2020-01-31,0.01\n"


@pytest.fixture
def served(tmp_path, monkeypatch):
    """The file that a loopback server offers in place of the panel."""
    handler = functools.partial(http.server.SimpleHTTPRequestHandler, directory=tmp_path)
    with http.server.HTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        monkeypatch.setattr(_downloads, "_HOST", f"http://127.0.0.1:{server.server_port}/")
        for name in _downloads.FILES:
            entry = ("panel", hashlib.sha256(CONTENT).hexdigest())
            monkeypatch.setitem(_downloads.FILES, name, entry)
        monkeypatch.setenv("SELFSIM_DATA", str(tmp_path / "cache"))
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        yield tmp_path / "panel"
        server.shutdown()


def test_the_panel_is_downloaded_once(served):
    with pytest.raises(FileNotFoundError, match="SELFSIM_DATA"):
        data.market_returns()
    served.write_bytes(CONTENT)
    path = data.download_market_returns()
    served.unlink()
    assert path.read_bytes() == CONTENT
    assert data.download_market_returns() == data.find_market_returns() == path


def test_recordings_go_into_their_own_folder(served):
    with pytest.raises(FileNotFoundError, match="selfsim.recordings download"):
        recordings.eeg()
    served.write_bytes(CONTENT)
    path = _downloads.download("recordings/bonn_eeg.zip")
    assert path == served.parent / "cache/recordings/bonn_eeg.zip"
    assert path.read_bytes() == CONTENT


def test_a_download_with_the_wrong_hash_is_not_kept(served):
    served.write_bytes(b"something else")
    with pytest.raises(ValueError, match="SHA256"):
        data.download_market_returns()
    assert data.find_market_returns() is None


@pytest.mark.parametrize("name", ["market_returns.csv", "recordings/bonn_eeg.zip"])
@pytest.mark.parametrize("fault", [OSError("no connection"), ValueError("another hash")])
def test_a_failed_download_says_where_to_put_the_file(name, fault, served, monkeypatch):
    monkeypatch.setattr("pooch.retrieve", Mock(side_effect=fault))
    with pytest.raises(type(fault), match=str(fault)) as caught:
        _downloads.download(name)
    url, place = re.search(r"Fetch (\S+) and save it as (.+)", str(caught.value)).groups()
    assert url == _downloads._HOST + "panel"
    Path(place).write_bytes(CONTENT)
    assert _downloads.download(name) == _downloads.verified(name) == Path(place)


@pytest.mark.parametrize(("case", "count"), [("equity", 1), ("recordings", 5)])
def test_the_command_line_does_its_own_case(case, count, served, monkeypatch, capsys):
    served.write_bytes(CONTENT)
    regenerate = Mock()
    for action in ("download", "regenerate"):
        monkeypatch.setattr(sys, "argv", ["", action])
        _downloads.command_line(case, "", regenerate)
    assert capsys.readouterr().out.count("Ready: ") == count
    regenerate.assert_called_once_with()


def test_another_file_of_that_name_is_refused_and_left_alone(served):
    served.write_bytes(CONTENT)
    path = data.download_market_returns()
    path.write_text("my own data")
    for call in (data.download_market_returns, data.market_returns):
        with pytest.raises(ValueError, match="SHA-256 differs"):
            call()
    assert path.read_text() == "my own data"


def test_the_rates_end_at_the_cut():
    rates = data.exchange_rates()
    assert rates.shape[1] == 41
    assert rates.index.is_monotonic_increasing
    assert str(rates.index[-1].date()) == "2025-12-31"
