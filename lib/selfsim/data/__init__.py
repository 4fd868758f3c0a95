"""The book's data sets."""

from ._datasets import (
    download_market_returns,
    exchange_rates,
    find_market_returns,
    market_returns,
    markets,
)

__all__ = [
    "download_market_returns",
    "exchange_rates",
    "find_market_returns",
    "market_returns",
    "markets",
]
