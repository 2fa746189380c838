"""The comparison of two surfaces lets additions pass, and nothing else."""

import pytest
from promises.compatibility import breaks
from promises.surface import signature


def released(instance, seed=0, *, cut, gap=0.1): ...


@pytest.mark.parametrize(
    "today",
    [
        lambda instance, seed=0, *, cut, gap=0.1, families=None: ...,
        lambda instance, seed=0, families=None, *, gap=0.1, cut: ...,
        lambda instance="paper", seed=0, cut=0.2, gap=0.1: ...,
    ],
)
def test_a_wider_signature_passes(today):
    assert breaks(signature(released), signature(today)) == []


@pytest.mark.parametrize(
    ("today", "words"),
    [
        (lambda instance, seed=0, *, cut, tolerance=0.1: ..., "gap is gone"),
        (lambda instance, seed=1, *, cut, gap=0.1: ..., "was 0, and is now 1"),
        (lambda instance, families=None, seed=0, *, cut, gap=0.1: ..., "position: was 1"),
        (lambda instance, *, seed=0, cut, gap=0.1: ..., "position is gone"),
        (lambda instance, /, seed=0, *, cut, gap=0.1: ..., "by_name is gone"),
        (lambda instance, seed=0, *, cut, gap=0.1, families: ..., "families is new"),
    ],
)
def test_a_narrower_signature_is_a_break(today, words):
    (found,) = breaks(signature(released), signature(today))
    assert words in found


@pytest.mark.parametrize(
    ("today", "count"),
    [(["point", "family", "period"], 0), (["point"], 1), (["period", "point"], 1), ({}, 1)],
)
def test_columns_may_be_added_but_not_lost_or_reordered(today, count):
    assert len(breaks({"plans.csv": ["point", "period"]}, {"plans.csv": today})) == count
