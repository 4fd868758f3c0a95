"""Monte Carlo studies: error rates, the papers' models and schedules, and the runner."""

from ._designs import PARAMETERS, draw, offline_schedule, online_schedule
from ._rates import misclassification_rate
from ._runner import monte_carlo

__all__ = [
    "PARAMETERS",
    "draw",
    "misclassification_rate",
    "monte_carlo",
    "offline_schedule",
    "online_schedule",
]
