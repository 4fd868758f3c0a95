"""Marks for many students without a kernel each, for the tests and the benchmark of fairness."""

import json
import sys
import warnings
from collections import defaultdict
from contextlib import suppress
from functools import partial

import numpy as np
from coursework.papers import make_paper
from coursework.questions import judge
from coursework.student.checks import plain
from coursework.student.probe import replies

import selfsim as ss


def answer(notebook, problem):
    """Run a notebook's answer cells on somebody's data, and probe them with that person's calls."""
    data = {name: values.astype(float) for name, values in problem.data.items()}
    namespace, found = {"np": np, "ss": ss, "data": data}, {}
    cells = {cell.id: cell.source for cell in notebook.cells}
    with warnings.catch_warnings(action="ignore"):
        for question in problem.questions:
            with suppress(Exception):
                exec(cells[f"answer-{question.name}"], namespace)
            sent = replies(namespace, question.name, question.calls)
            found[question.name] = [json.loads(reply) for reply in sent]
    return found


def share(questions, found):
    earned = sum(judge(question, found[question.name])[0] for question in questions)
    return earned / sum(question.marks for question in questions)


def perfect(question):
    """Return the replies of a student who knows the truth."""
    if question.rule == "function":
        return [{"value": value} for value in question.answer]
    if question.rule == "unmixing":
        mixings = np.array(question.answer)[:, :, 0]
        return [{"value": np.linalg.inv(mixings)[:, 0].tolist()}]
    return [{"value": question.answer}]


def best_guess(versions):
    """Return the reply that earns most over these versions of a question, without seeing data.

    The candidates are their right answers; one entry of those repeated throughout; and the median.
    """
    first = versions[0]
    candidates = [perfect(question) for question in versions]
    if first.rule == "function":
        candidates += [[reply[0]] * len(reply) for reply in candidates]
    elif first.shape:
        values = [reply[0]["value"] for reply in candidates]
        candidates += [[{"value": [value[0]] * len(value)}] for value in values]
        if first.rule == "estimates":
            candidates.append([{"value": np.median(values, axis=0).tolist()}])
    if first.rule == "partition":  # the index is 0 on average for any guess, and slow to find
        candidates = candidates[:3]
    return max(candidates, key=lambda reply: sum(judge(q, reply)[0] for q in versions))


def shares(secret, name, n_students, n_practice=30, n_copies=None):
    """Return each student's share of the automatic marks, under four ways of answering."""
    # Anyone can run the public generators under a secret of their own, and tune a guess on that.
    practice = [make_paper("practice", name, str(k)).problem.questions for k in range(n_practice)]
    guess = {same[0].name: best_guess(same) for same in zip(*practice, strict=True)}
    found = {"model": [], "guess": [], "answers": [], "notebook": []}
    classmate = make_paper(secret, name, "0")
    theirs = answer(classmate.notebook, classmate.problem)
    for k in range(1, n_students + 1):
        paper = make_paper(secret, name, str(k))
        own = answer(paper.notebook, paper.problem)
        ways = {"model": own, "guess": guess, "answers": theirs}
        if n_copies is None or k <= n_copies:
            ways["notebook"] = answer(classmate.notebook, paper.problem)
        for question in paper.problem.questions:
            marks, reason = judge(question, own[question.name])
            if marks < question.marks:
                print(f"{name}, student {k}, {question.name}: {reason}", file=sys.stderr)
        for way, given in ways.items():
            found[way].append(share(paper.problem.questions, given))
        classmate, theirs = paper, own
    return {way: np.array(values) for way, values in found.items()}


def bare_calls(name, problem):
    """Return, for each question on data, the library's calls that a student might try first.

    Each takes the data as they come, with no option but a method, a count or what is stated.
    """
    mine, data = problem.mine, {key: values.astype(float) for key, values in problem.data.items()}

    def clusterers(paths, k, rows=slice(None)):
        models = [ss.CovarianceClustering(k, algorithm=a) for a in ("offline", "k-medoids")]
        models += [ss.OnlineClustering(k), ss.LikelihoodClustering(k, random_state=0)]
        models += [ss.SpectrumClustering(k), ss.SpectrumClustering(k, loudness=False)]
        names = ["offline", "k-medoids", "online", "likelihood", "spectrum", "no loudness"]
        named = zip(names, models, strict=True)
        return {label: lambda m=m: m.fit_predict(paths)[rows] for label, m in named}

    def period(x):
        """Return the stated period, or else that of the strongest hum, as a warning names it."""
        peak = 2**12 + np.abs(np.fft.rfft(np.diff(x), 2**18))[2**12 :].argmax()
        return mine["period"] if name == "counting" else 2**18 / peak

    def exponents(paths):
        return {
            "estimate_hurst": lambda: ss.estimate_hurst(paths).hurst,
            "period": lambda: [ss.estimate_hurst(x, period=period(x)).hurst[0] for x in paths],
            "estimate_exponents": lambda: [ss.estimate_exponents(x).hurst[0] for x in paths],
        }

    def counts(arrays, read):
        def call(method):
            return [read(ss.count_exponents(y, method=method, rng=0)) for y in arrays]

        return {m: partial(call, m) for m in ("half-normal", "all-pairs", "likelihood", "robust")}

    if name == "processes":
        drifting = data["drifting"][mine["rows"]]
        return {"indices": exponents(drifting), "local_indices": exponents(data["changing"])}
    if name == "clustering":
        return {
            "sensor_groups": clusterers(data["sensors"], mine["groups"]),
            "regime_groups": clusterers(data["regimes"], 4, mine["rows"]),
        }
    if name == "counting":
        channels, recordings = data["channels"], data["recordings"][mine["recordings"]]
        # The student is granted the pairs, which are the question before.
        pair = np.array(problem.questions[2].answer)
        pairs = [channels[pair == pair[c]] for c in mine["channels"]]
        hidden = exponents(channels[mine["channels"]]) | counts(pairs, lambda c: min(c.hurst))
        hidden["eigenvalues"] = exponents(pairs)["estimate_exponents"]
        return {
            "pairs": clusterers(np.diff(channels), 7),
            "hidden_exponents": hidden,
            "ties": counts(recordings, lambda c: np.sort(c.labels)),
        }
    if name == "beyond":
        paths, recordings = data["paths"], data["recordings"][mine["recordings"]]
        models = [ss.LikelihoodClustering(random_state=0), ss.SpectrumClustering()]
        models += [ss.SpectrumClustering(loudness=False), ss.OnlineClustering(None)]
        rows = slice(mine["first"], mine["end"])
        return {
            "n_processes": {repr(m): lambda m=m: len(set(m.fit_predict(paths))) for m in models},
            "process_labels": {repr(m): lambda m=m: m.fit_predict(paths)[rows] for m in models},
            "exponents": counts(recordings, lambda c: np.sort(c.hurst)),
            "unmixing": counts(recordings, lambda c: c.unmixing[0]),
        }
    arrays = data["arrays"][mine["arrays"]]
    return {
        "activities": clusterers(data["watches"], 4),
        "true_exponents": exponents(data["gauges"][mine["rows"]]),
        "source_counts": counts(arrays, lambda c: [c.n_sources, len(set(c.labels))]),
    }


def bare_shares(secret, name, n_students):
    """Return the mean share of a question's marks that each bare call earns."""
    found = defaultdict(float)
    for k in range(1, n_students + 1):
        problem = make_paper(secret, name, str(k)).problem
        calls = bare_calls(name, problem)
        for question in problem.questions:
            for label, call in calls.get(question.name, {}).items():
                value = None
                # The library may refuse the data, and not every method finds an unmixing.
                with warnings.catch_warnings(action="ignore"), suppress(ValueError, TypeError):
                    value = plain(call())
                marks = judge(question, [{"value": value}])[0]
                found[question.name, label] += marks / question.marks / n_students
    return dict(found)
