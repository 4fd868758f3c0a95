"""What a question asks for, and the test of an answer to it.

The tests see only plain numbers and strings, and run outside the student's kernel. So the right
answers never enter it, and nothing that the student redefines there can change a test.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from .student.checks import as_array, close, plain

Streams = Callable[[str], np.random.Generator]  # an independent generator for each purpose
WRITTEN_MARKS = 20


@dataclass
class Question:
    """One name that the notebook must define. All fields are plain, so that JSON can hold them.

    Attributes
    ----------
    rule : {"function", "estimates", "choices", "partition", "partitions", "unmixing"}
    answer : list
        For a function, the result of each hidden call.
    tolerance : float
        For an estimate, the largest error; for an unmixing, the largest share of other sources.
    luck : float
        The share of right entries that earns nothing.
    options : list of str
        The words allowed in a choice of words.
    calls, example : list
        The arguments of each hidden call; and those of the public one, with its result.
    """

    name: str
    marks: int
    rule: str
    answer: Any
    tolerance: float = 0.0
    luck: float = 0.0
    options: list[str] = field(default_factory=list)
    calls: list[Any] = field(default_factory=list)
    example: list[Any] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.answer = plain(self.answer)

    @property
    def shape(self) -> tuple[int, ...]:
        shape = np.shape(self.answer)
        return shape[:2] if self.rule == "unmixing" else shape

    def terms(self) -> str:
        """Return the sentence that tells the student how the marks are earned."""
        if self.rule == "function":
            return (
                "Marked by the share of hidden calls that are right to six digits or six decimals."
            )
        if self.rule == "partition":
            return (
                "Any names for the groups will do. Marked by the adjusted Rand index, which is 1 "
                "for the true groups; up to 0.2 earns nothing."
            )
        if not self.shape:
            return "Marked as right or wrong."
        unit = "entries" if len(self.shape) == 1 else "rows"
        right = f"within {self.tolerance:g} of the truth" if self.rule == "estimates" else "right"
        luck = f"; the first {self.luck:.0%} earns nothing" if self.luck else ""
        return f"Marked by the share of {unit} that are {right}{luck}."


@dataclass
class Problem:
    """One student's version of a set.

    `mine` fills the notebook's `MY.` fields, and `data` is handed out: the student sees both.
    `guide` is for whoever marks the written answer.
    """

    mine: dict[str, Any]
    data: dict[str, np.ndarray]
    questions: list[Question]
    guide: str


def function(name: str, marks: int, right: Callable, calls: list, example: tuple) -> Question:
    """Ask for a function that agrees with `right`, and show the student one example."""
    answer = [right(*arguments) for arguments in calls]
    shown = plain([example, right(*example)])
    return Question(name, marks, "function", answer, calls=plain(calls), example=shown)


def pick(rng: np.random.Generator, options: Any) -> Any:
    options = list(options)
    return options[rng.integers(len(options))]


def some(rng: np.random.Generator, count: int, total: int) -> list[int]:
    """Return `count` of the first `total` whole numbers, in a random order."""
    return rng.permutation(total)[:count].tolist()


def groups(rng: np.random.Generator, n_paths: int, n_groups: int, least: int) -> np.ndarray:
    """Return shuffled labels, for groups of unequal sizes."""
    spare = rng.integers(n_groups, size=n_paths - least * n_groups)
    return rng.permutation(np.append(np.repeat(np.arange(n_groups), least), spare))


def hum(rng: np.random.Generator, paths: np.ndarray, period: int) -> np.ndarray:
    """Add a sine wave to each path, with its own phase and size, that dwarfs its own swings."""
    size, phase = rng.uniform([5, 0], [20, 1], (len(paths), 2)).T[..., None]
    swing = np.std(paths[:, period:] - paths[:, :-period], axis=1, keepdims=True)
    return paths + size * swing * np.sin(2 * np.pi * (np.arange(paths.shape[1]) / period + phase))


def judge(question: Question, replies: list[dict[str, Any]]) -> tuple[float, str]:
    """Return the marks and their reason, for what `student/probe.py` sent from the kernel."""
    if not replies:
        return 0.0, "No answer could be read."
    if all(reply.get("value") is None and "error" not in reply for reply in replies):
        return 0.0, f"Not answered: {question.name} is undefined or gives None."
    test = _test_calls if question.rule == "function" else _test_value
    with np.errstate(all="ignore"):
        share, reason = test(question, replies)
    return round(question.marks * share, 2), reason


def _test_calls(question: Question, replies: list[dict[str, Any]]) -> tuple[float, str]:
    pairs = list(zip(replies, question.answer, strict=False))
    right = sum(close(reply.get("value"), answer) for reply, answer in pairs)
    wrong = [(r["value"], a) for r, a in pairs if "value" in r and not close(r["value"], a)]
    raised = sum("error" in reply for reply, _ in pairs)
    reason = f"{right} of {len(question.answer)} hidden calls are right."
    if raised:
        reason += f" {raised} raised an error, or returned something other than numbers."
    if any(as_array(value, np.shape(answer)) is None for value, answer in wrong):
        reason += " Some results have the wrong shape or length, or are not numbers."
    elif wrong:
        given, answer = np.hstack([[np.ravel(v), np.ravel(a)] for v, a in wrong]).astype(float)
        hint = _fault(given, answer, 1e-3 * np.abs(answer) + 1e-6)
        if np.allclose(given, answer, rtol=1e-3, atol=5e-3 * (np.round(given, 5) == given).all()):
            hint = " The wrong values are right to only a few digits."
        reason += hint or " Compare your function with each sentence of its specification."
    return right / len(question.answer), reason


def _test_value(question: Question, replies: list[dict[str, Any]]) -> tuple[float, str]:
    words = bool(question.options) or question.rule.startswith("partition")
    given = as_array(replies[0].get("value"), question.shape, words=words)
    if given is None:
        kind = "labels" if words else "numbers"
        return 0.0, f"{question.name} should hold {kind} in the shape {question.shape}."
    answer = np.array(question.answer)
    if question.rule == "partition":
        from sklearn.metrics import adjusted_rand_score

        index = adjusted_rand_score(answer, np.unique(given, return_inverse=True)[1])
        return _beyond(index, 0.2), f"The adjusted Rand index of your groups is {index:.2f}."
    if question.rule == "unmixing":
        # The answer holds the mixing, then the mixing with the wanted sources struck out.
        powers = (np.einsum("rc,rcks->rks", given, answer) ** 2).sum(axis=2)
        right = powers[:, 1] < question.tolerance * powers[:, 0]
    elif question.rule == "partitions":
        right = (given[:, None] == given[..., None]) == (answer[:, None] == answer[..., None])
    else:
        right = given == answer if words else np.abs(given - answer) <= question.tolerance
    if not question.shape:
        return float(right), "Right." if right else "Not the right number."
    right = right.reshape(len(right), -1).all(axis=1)
    unit = "entries" if len(question.shape) == 1 else "rows"
    reason = f"{right.sum()} of {len(right)} {unit} are right."
    if not (right.all() or words or question.rule == "unmixing"):
        reason += _fault(given, answer, question.tolerance)
    return _beyond(right.mean(), question.luck), reason


def _fault(given: np.ndarray, answer: np.ndarray, tolerance: Any) -> str:
    """Name the kind of mistake that accounts for all the values, if one does, but not its size."""
    if not np.isfinite(given).all():
        return " Some values are NaN or infinite."
    mended = {"have the wrong sign": -given}
    if answer.min() == 0:
        mended["are counted from 1, not from 0"] = given - 1
    if answer.size > 2 and np.ptp(given) > 0:  # some constant would fit anything less
        mended["are off by a constant"] = given - np.mean(given - answer)
        mended["are off by a constant factor"] = given * np.sum(given * answer) / np.sum(given**2)
    fits = [fault for fault, x in mended.items() if np.all(np.abs(x - answer) <= tolerance)]
    if not fits and np.all(np.abs(np.sort(given) - np.sort(answer)) <= tolerance):
        fits = ["are in the wrong order"]
    return f" The values look as if they {fits[0]}." if fits else ""


def _beyond(share: float, luck: float) -> float:
    return max(0.0, float(share - luck) / (1 - luck))
