"""From a filtered density to metal and air.

ρ̄ = (tanh βη + tanh β(ρ̃ − η)) / (tanh βη + tanh β(1 − η)): Wang, Lazarov and Sigmund 2011.
"""

import numpy as np

from finforge.geometry.channel import Array


def project(values: Array, sharpness: float, level: float) -> tuple[Array, Array]:
    """A smooth step at `level`, and its slope."""
    low, step = np.tanh(sharpness * level), np.tanh(sharpness * (values - level))
    span = low + np.tanh(sharpness * (1 - level))
    return (low + step) / span, sharpness * (1 - step**2) / span
