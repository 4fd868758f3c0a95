"""Open files, and the advice for what is no table."""

import gzip
import io
import re
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import scipy.io
from numpy.testing import assert_array_equal
from pandas.testing import assert_frame_equal

import selfsim as ss

CLEAN = Path(__file__).parent / "inputs" / "clean.csv"
TEXT = "Date,Türkiye\n2021-01-04,1.5\n2021-01-05,2.5\n"


class Trickle(io.BytesIO):
    """Gives a few bytes at a time, as an unbuffered pipe does."""

    def read(self, size=-1):
        return super().read(min(size, 7))


def refusal(file):
    with pytest.raises(ValueError) as caught:
        ss.read_series(file)
    return str(caught.value)


@pytest.mark.parametrize("mode", ["r", "rb"])
def test_an_open_file_is_read_and_left_open(mode):
    with open(CLEAN, mode) as file:
        assert_frame_equal(ss.read_series(file), ss.read_series(CLEAN))
        assert not file.closed


@pytest.mark.parametrize(
    ("file", "options"),
    [
        (io.StringIO("\ufeff" + TEXT), {}),
        (io.StringIO(TEXT), {"encoding": "cp1252"}),
        (io.BytesIO(TEXT.encode("cp1252")), {"encoding": "cp1252"}),
        (io.BytesIO(TEXT.encode("utf-16")), {}),
        (io.BytesIO(gzip.compress(TEXT.encode())), {}),
        (Trickle(TEXT.encode()), {}),
    ],
)
def test_a_file_in_memory(file, options):
    assert ss.read_series(file, **options).to_dict("list") == {"Türkiye": [1.5, 2.5]}


def test_a_long_text_with_an_odd_line_is_read_from_one_pass_over_the_file(rng):
    table = pd.DataFrame(rng.normal(size=(3000, 2)).round(3), columns=["a", "b"])
    lines = table.to_csv(index=False).splitlines()
    lines.insert(1500, "")
    with pytest.warns(UserWarning, match="Empty rows, from line 1501"):
        assert_frame_equal(ss.read_series(io.StringIO("\n".join(lines))), table)


def test_a_workbook_that_was_not_rewound():
    with tempfile.TemporaryFile() as file:
        ss.read_series(CLEAN).to_excel(file, engine="openpyxl")
        assert ".seek(0)" in refusal(file)
        file.seek(0)
        assert_frame_equal(ss.read_series(file), ss.read_series(CLEAN))


def test_open_files_in_a_list_take_their_names_or_their_places(tmp_path):
    (tmp_path / "own.csv").write_text(TEXT, encoding="utf-8")
    with open(tmp_path / "own.csv", "rb") as file:
        found = ss.read_series([io.StringIO(TEXT), file, io.StringIO(TEXT)])
    assert list(found) == ["file 1", "own", "file 3"]


def test_a_file_opened_in_the_wrong_encoding(tmp_path):
    (tmp_path / "a").write_text(TEXT, encoding="utf-16")
    with open(tmp_path / "a", encoding="utf-8") as file:
        assert "Open it with 'rb'" in refusal(file)
    with open(tmp_path / "a", "rb") as file:
        assert list(ss.read_series(file)) == ["Türkiye"]


@pytest.mark.filterwarnings("ignore:The dates run along")
@pytest.mark.parametrize(
    ("text", "twins"),
    [
        ("Date,a,{}\n2021-01-04,1,2\n2021-01-05,3,4\n", "columns"),
        ("Land,2021-01-04,2021-01-05\na,1,3\n{},2,4\n", "rows"),
    ],
)
def test_two_series_of_one_name(text, twins):
    said = refusal(io.StringIO(text.format("a")))
    assert said == f"Two {twins} are named 'a'. Rename or delete one, in the file."
    renamed = ss.read_series(io.StringIO(text.format("b")))
    assert renamed.to_dict("list") == {"a": [1, 3], "b": [2, 4]}


def test_a_folder(tmp_path):
    for name in "ab":
        (tmp_path / f"{name}.csv").write_text(TEXT, encoding="utf-8")
    advice = re.search(r"is a folder.* such as (.*)\.$", refusal(tmp_path))[1]
    assert list(ss.read_series(eval(advice))) == ["a", "b"]


@pytest.mark.parametrize(
    ("loader", "save", "key"),
    [
        ("scipy.io.wavfile.read", lambda path, x: scipy.io.wavfile.write(path, 8000, x), 1),
        ("scipy.io.loadmat", lambda path, x: scipy.io.savemat(path, {"x": x}), "x"),
        ("numpy.load", np.save, ...),
    ],
)
def test_a_recording_is_sent_to_its_own_library(loader, save, key, tmp_path, rng):
    x, path = rng.integers(-9000, 9000, 4000).astype("int16"), str(tmp_path / "x.npy")
    save(path, x)
    for file in (path, io.BytesIO(gzip.compress(Path(path).read_bytes()))):
        assert f"Load it with {loader}, and pass on the array" in refusal(file)
    loaded = eval(loader, {"scipy": scipy, "numpy": np})(path)[key].ravel()
    assert_array_equal(loaded, x)
    assert ss.estimate_hurst(loaded, kind="increments").hurst == pytest.approx(0.5, abs=0.06)


def test_edf_is_known_by_its_header():
    header = b"0".ljust(8) + b"patient".ljust(80) + b"study".ljust(80) + b"04.01.2116.00.00"
    assert "mne.io.read_raw" in refusal(io.BytesIO(header.ljust(512) + bytes(range(256))))


@pytest.mark.parametrize("dtype", ["int16", "int32", "float32", "float64"])
def test_bare_samples_are_sent_to_their_own_library(dtype, rng):
    samples = (300 * rng.normal(size=4000)).astype(dtype)
    assert "its format's own library" in refusal(io.BytesIO(samples.tobytes()))
