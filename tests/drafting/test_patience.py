"""A step that never ends is stopped, and one that fails is not hidden."""

import pytest

from verify.drafting.patience import finishes


def endless():
    while True:
        try:
            sum(range(1000))
        except Exception:
            continue


def test_an_endless_step_is_stopped():
    assert not finishes(endless, 0.05)
    assert finishes(lambda: None, 0.05)


def test_a_fault_passes_through():
    with pytest.raises(ZeroDivisionError):
        finishes(lambda: 1 / 0, 1)
