"""Random numbers for kernels. Each search owns its generator, so threads never share one."""

import math

import numpy as np
from numpy.typing import NDArray

from core.search.kernels import inlined

Generator = NDArray[np.uint64]


def generator(seed: int, *stream: int) -> Generator:
    return np.random.SeedSequence([seed, *stream]).generate_state(1, np.uint64).astype(np.uint64)


@inlined
def uniform(rng: Generator) -> float:
    """A number in [0, 1), by SplitMix64 (Steele, Lea and Flood 2014)."""
    rng[0] += np.uint64(0x9E3779B97F4A7C15)
    z = rng[0]
    z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return float(np.int64((z ^ (z >> np.uint64(31))) >> np.uint64(11))) * 2.0**-53


@inlined
def below(rng: Generator, limit: int) -> int:
    return int(uniform(rng) * limit)


@inlined
def exponential(rng: Generator) -> float:
    """With a mean of 1."""
    return -math.log(1 - uniform(rng))


@inlined
def normal(rng: Generator) -> float:
    """Standard, by Box and Muller (1958)."""
    return math.sqrt(2 * exponential(rng)) * math.cos(2 * math.pi * uniform(rng))
