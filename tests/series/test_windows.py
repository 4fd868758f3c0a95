"""Windows of long recordings, their timeline, and the book's recipes."""

import io
import pickle
import re
from datetime import timedelta
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
import scipy.io
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy.signal import lfilter

import selfsim as ss
from selfsim import plots

plt.switch_backend("agg")
pytestmark = pytest.mark.filterwarnings("ignore::selfsim.ResultWarning")
quiet = pytest.mark.filterwarnings("ignore::selfsim.InputWarning")
PAGE = Path(__file__).parents[2] / "book/library/recordings.md"
INDEXES = {
    "dates": lambda n: pd.date_range("2024-03-01", periods=n, freq="10ms", tz="Asia/Tokyo"),
    "weekdays": lambda n: pd.bdate_range("1990", periods=n),
    "text": lambda n: pd.date_range("1990", periods=n).strftime("%Y-%m-%d"),
    "periods": lambda n: pd.period_range("1990", periods=n, freq="h"),
    "timedeltas": lambda n: pd.to_timedelta(10 * np.arange(n), "ms"),
    "seconds": lambda n: pd.Index(np.arange(n) / 100),
    "rows": pd.RangeIndex,
}


@pytest.fixture(autouse=True)
def close_figures():
    yield
    plt.close("all")


def two_states(n, seed=0):
    """White noise, and from halfway a slow autoregression."""
    white, other = np.random.default_rng(seed).normal(size=(2, n // 2))
    return np.append(white, lfilter([1], [1, -0.8], other))


def timed(n=1000):
    return pd.Series(two_states(n), np.arange(n) / 100)


@quiet
@given(
    absent=st.sets(st.integers(0, 99), max_size=8),
    missing=st.sets(st.integers(0, 99), max_size=8),
    length=st.integers(2, 5),
    step=st.integers(1, 9),
)
def test_against_a_literal_search(absent, missing, length, step):
    table = pd.DataFrame({"a": np.arange(100.0), "b": 1.0}, np.arange(100.0))
    table.iloc[list(missing), 1] = np.nan
    table = table.drop(list(absent))
    bad, expected = absent | missing, []
    for t in range(100 - length + 1):
        piece_start = max((k + 1 for k in bad if k < t), default=0)
        if not bad & set(range(t, t + length)) and (t - piece_start) % step == 0:
            expected.append((0, t))
    found = ss.windows(table, length, step)
    assert list(found) == expected
    for (_, start), window in found.items():
        assert window.equals(table.loc[start : start + length - 1])


def test_arrays_give_arrays_of_their_own():
    x = np.arange(20).reshape(2, 10)
    found = ss.windows({"both": x, "one": x[0]}, 4, 3)
    assert list(found) == [(name, start) for name in ("both", "one") for start in (0, 3, 6)]
    found["one", 0] -= 1
    assert_array_equal(found["one", 3], x[0, 3:7])
    assert_array_equal(found["both", 6], x[:, 6:])


@pytest.mark.parametrize("length", ["2s", timedelta(seconds=2), np.timedelta64(2, "s")])
def test_a_duration_follows_each_rate(length):
    found = ss.windows({"slow": timed().iloc[::2], "fast": timed()}, length)
    assert [len(found[name, 2.0]) for name in ("slow", "fast")] == [100, 200]


def test_nights_part_hours_but_weekends_do_not_part_days():
    hours = pd.date_range("2024", periods=24 * 20, freq="h")
    market = pd.Series(1.0, hours).between_time("9:00", "15:00")
    with pytest.warns(ss.InputWarning, match=r"closures \(19, .* 40 of its 140 rows"):
        assert {start.hour for _, start in ss.windows(market, "5h")} == {9}
    assert len(ss.windows(pd.Series(1.0, pd.bdate_range("2024", periods=100)), 20)) == 5


def test_a_short_source_is_named():
    with pytest.warns(ss.InputWarning, match="'brief' needs 200 samples.*at most 50"):
        assert len(ss.windows({"long": timed(), "brief": timed(50)}, "2s")) == 5


def test_repeated_labels_lose_no_window():
    with pytest.warns(ss.InputWarning, match="ascending time"):
        assert len(ss.windows(pd.concat([timed(), timed()]), 100)) == 20


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((np.ones(99), "2s"), "needs a time index"),
        ((pd.Series(np.ones(99)), 9, "2s"), "step of '2s' needs a time index"),
        ((timed(), 2.0), "whole number of samples, or a duration"),
        *[((timed(), text), "or a duration") for text in ("100", "soon", "-2s", "")],
        ((timed(), "1ms"), "a sample every 0.01 s"),
        ((timed(), 1), "length must be at least 2"),
        ((timed(), 9, 0), "step must be at least 1"),
        ((timed(), 2000), "no windows.*at most 1,000"),
        ((timed() * np.nan, 9), "at most 0"),
        ((np.ones((999, 2)), 9), "transpose"),
        ((np.ones((3, 2, 99)), 9), "in a dict"),
        (([timed(), timed()], 9), "in a dict"),
        (("night.edf", 9), "not str"),
        (({}, 9), "empty"),
        ((pd.DataFrame(), 9), "empty"),
        ((pd.DataFrame({"x": timed(), "state": "rest"}), 9), "channel 'state'.*holds 'rest'"),
    ],
)
def test_bad_input(arguments, message):
    with pytest.raises((ValueError, TypeError), match=message):
        ss.windows(*arguments)


@pytest.mark.parametrize("index", INDEXES)
@pytest.mark.parametrize("name", ["Spectrum", "Covariance", "Likelihood", "Online"])
def test_every_estimator_takes_windows(name, index):
    x = pd.Series(two_states(6000), INDEXES[index](6000))
    cut = ss.windows({"b": x, "a": x.iloc[1500:] * 1.01}, 500)
    model = getattr(ss, name + "Clustering")(2)
    if name in ("Spectrum", "Likelihood"):
        model.random_state = 0
    labels = model.fit(cut).named_labels_
    plain = getattr(ss, name + "Clustering")(**model.get_params(deep=False))
    assert_array_equal(labels, plain.fit(np.array(list(cut.values()))).labels_)
    assert list(labels["b"].index) == list(x.index[::500])
    later = ss.windows(x, 400, 700)
    assert_array_equal(model.predict(later), plain.predict(np.array(list(later.values()))))
    pd.testing.assert_series_equal(pickle.loads(pickle.dumps(model)).named_labels_, labels)
    assert len(plots.cluster_timeline(model).collections) == 2


def test_the_functions_take_windows():
    x = pd.Series(two_states(2000), INDEXES["dates"](2000), name="x")
    spectra = ss.band_spectra(ss.windows(pd.DataFrame({"u": x, "v": x**2}), "2s"))
    assert list(spectra.channels) == ["u", "v"]
    x.iloc[:200] = 0
    with pytest.warns(ss.InputWarning, match="Dropped 1 of 10"):
        cut = ss.drop_unusable(ss.windows(x, "2s"))
    assert ss.estimate_hurst(cut, kind="increments").names == tuple(cut)
    assert ss.pairwise_dissimilarity(cut).shape == (9, 9)


def test_lags_at_different_rates_get_a_warning():
    cut = ss.windows({"slow": timed().iloc[::2], "fast": timed()}, 100)
    with pytest.warns(ss.InputWarning, match="Resample"):
        ss.CovarianceClustering(2).fit(cut)


def test_the_timeline_leaves_gaps_and_writes_names_plainly():
    name = r"$\nosuch$"
    labels = pd.Series({(name, t): "_a" if t < 5 else name for t in (2.0, 0.0, 4.0, 9.0, 11.0)})
    ax = plots.cluster_timeline(labels)
    spans = [bar.get_extents().intervalx for bar in ax.collections[0].get_paths()]
    assert_allclose(spans, [(0, 2), (2, 4), (4, 6), (9, 11), (11, 13)])
    assert [text.get_text() for text in ax.get_legend().get_texts()] == [name, "_a"]
    ax.figure.savefig(io.BytesIO())


def test_the_timeline_refuses_what_it_cannot_place():
    with pytest.raises(TypeError, match="selfsim.windows"):
        plots.cluster_timeline(pd.Series([0, 1]))
    mixed = pd.Series({("a", pd.Timestamp("2024")): 0, ("b", 0.5): 1})
    with pytest.raises(ValueError, match="from_start=True"):
        plots.cluster_timeline(mixed)
    assert plots.cluster_timeline(mixed, from_start=True).get_xlabel() == "time (s)"


def write_sounds():
    Path("sounds").mkdir()
    for rate, channels, dtype in [(8000, 1, "int16"), (11025, 2, "int32"), (8000, 2, "float32")]:
        x = np.column_stack([1000 * two_states(8 * rate, k) for k in range(channels)])
        scipy.io.wavfile.write(f"sounds/{dtype}.wav", rate, x.squeeze().astype(dtype))
    return 4


def write_sensors():
    Path("sensors").mkdir()
    for k in range(2):
        columns = {
            "time": np.arange(4000) / 100,
            "x": two_states(4000, k),
            "y": two_states(4000, 9),
        }
        pd.DataFrame(columns).to_csv(f"sensors/{k}.csv", index=False)
    return 20


def write_night():
    edfio = pytest.importorskip("edfio")
    rates = {"Fpz-Cz": 100, "Pz-Oz": 100, "breath": 1}
    signals = [
        edfio.EdfSignal(two_states(1200 * rate, k), rate, label=label)
        for k, (label, rate) in enumerate(rates.items())
    ]
    edfio.Edf(signals).write("night.edf")
    return 600


def write_motor():
    x = np.column_stack([two_states(20_000, k) for k in range(2)])
    scipy.io.savemat("motor.mat", {"x": x, "fs": 500})
    return 20


@pytest.mark.parametrize(
    ("block", "write"), list(enumerate([write_sounds, write_sensors, write_night, write_motor], 1))
)
@pytest.mark.filterwarnings("ignore:The sampling rates run from 8000 to 11025")
def test_the_recipes_run(block, write, tmp_path, monkeypatch):
    blocks = re.findall(r"(?s)```python\n(.*?)```", PAGE.read_text())
    assert len(blocks) == 6
    monkeypatch.chdir(tmp_path)
    change, names = write(), {}
    exec(blocks[0] + blocks[block] + (blocks[5] if write is write_motor else ""), names)
    labels = names["model"].named_labels_
    late = labels.index.get_level_values(1) > change - 0.1
    assert np.mean((labels != labels.iloc[0]) == late) > 0.95


def test_the_reader_points_to_the_page():
    file = io.BytesIO()
    scipy.io.wavfile.write(file, 8000, np.zeros(99, "int16"))
    with pytest.raises(ValueError, match=PAGE.read_text().splitlines()[0].removeprefix("# ")):
        ss.read_series(file)
