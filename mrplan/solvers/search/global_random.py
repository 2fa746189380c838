"""Saves, seeds and restores the global generators of `random` and `numpy.random`."""

import random
from typing import Any, NamedTuple

import numpy as np
from numpy.random import mtrand


class GlobalRandomState(NamedTuple):
    """A snapshot of the global generators of both `random` and `numpy.random`."""

    python: tuple[Any, ...]
    numpy_bits: np.random.BitGenerator
    numpy: Any

    @classmethod
    def seeded(cls, seed: int) -> "GlobalRandomState":
        bits = np.random.MT19937(seed)
        numpy = np.random.RandomState(bits).get_state(legacy=False)
        return cls(random.Random(seed).getstate(), bits, numpy)

    @classmethod
    def current(cls) -> "GlobalRandomState":
        return cls(random.getstate(), mtrand.get_bit_generator(), mtrand.get_state(legacy=False))

    def install(self) -> None:
        random.setstate(self.python)
        mtrand.set_bit_generator(self.numpy_bits)
        mtrand.set_state(self.numpy)
