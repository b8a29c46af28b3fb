"""A linear response as Foster terms.

    Z(s) = R₀ + Σ R_k / (1 + s τ_k),    or after a step    Z(t) = R₀ + Σ R_k (1 − e^(−t/τ_k))

With time constants that are even in the logarithm, the R_k follow by linear least squares on s = jω, and the steady
value is kept exactly. For the fewest terms, the time constants are sought too, by variable projection (Golub and
Pereyra 1973).
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import least_squares

from finforge.geometry.channel import Array

Spectrum = NDArray[np.complex128]

_TERMS_A_DECADE, _FREQUENCIES_A_DECADE = 4, 4
_BEYOND = 3  # how far the frequencies reach past the time constants, at each end
_NEGLIGIBLE = 1e-9  # of the largest singular value
_TOLERANCE, _MOST_TERMS = 2e-3, 16  # of the fewest terms; the first is a fraction of the steady value
_RIDGE = 1e-3  # it keeps neighbouring terms from growing large and cancelling
_STEADY_WEIGHT = 1e3


@dataclass(frozen=True, kw_only=True, eq=False)
class Foster:
    time_constants: Array
    resistances: Array
    """[output, input, term]"""
    at_once: Array
    """[output, input]: R₀, for all that is faster than the terms."""

    def at(self, frequencies: Spectrum) -> Spectrum:
        """[frequency, output, input]"""
        return self.at_once + np.einsum("fk,oik->foi", _lags(frequencies, self.time_constants), self.resistances)


def frequencies_between(fastest: float, slowest: float) -> Spectrum:
    """At which to sample a response with those time constants. The first is zero."""
    return np.r_[0, 1j * _series(1 / (_BEYOND * slowest), _BEYOND / fastest, _FREQUENCIES_A_DECADE)]


def fitted(frequencies: Spectrum, samples: Spectrum) -> Foster:
    """`samples` are [frequency, output, input], at `frequencies_between`."""
    slowest, fastest = 1 / (_BEYOND * frequencies[1].imag), _BEYOND / frequencies[-1].imag
    time_constants = _series(fastest, slowest, _TERMS_A_DECADE)
    steady = samples[0].real
    changes = _parts((samples - steady).reshape(len(samples), -1))
    found = np.linalg.lstsq(_parts(_lags(frequencies, time_constants) - 1), changes, rcond=_NEGLIGIBLE)[0]
    resistances = np.ascontiguousarray(found.T.reshape(*steady.shape, -1))
    return Foster(time_constants=time_constants, resistances=resistances, at_once=steady - resistances.sum(axis=-1))


def with_fewest_terms(foster: Foster) -> Foster:
    """Of a square response. Each new term starts at the frequency that the others meet worst, and R₀ is zero."""
    fastest, slowest = foster.time_constants[[0, -1]]
    frequencies = frequencies_between(fastest, slowest)
    samples = foster.at(frequencies)
    own = samples[0].real.diagonal()
    scales = np.sqrt(np.outer(own, own))
    weights = np.r_[_STEADY_WEIGHT, np.ones(len(frequencies) - 1)][:, None]
    wanted = _parts(weights * (samples / scales).reshape(len(samples), -1))

    def projected(logarithms: Array) -> tuple[Array, Array]:
        """The best resistances for these time constants, and what they leave unmet."""
        basis = np.r_[_parts(weights * _lags(frequencies, np.exp(logarithms))), _RIDGE * np.eye(len(logarithms))]
        targets = np.r_[wanted, np.zeros((len(logarithms), wanted.shape[1]))]
        found = np.linalg.lstsq(basis, targets, rcond=None)[0]
        return found, basis @ found - targets

    bounds = math.log(fastest / _BEYOND**3), math.log(slowest * _BEYOND**3)
    logarithms, misses = np.zeros(0), np.abs(samples.imag / scales).max(axis=(1, 2))
    while True:
        start = np.r_[logarithms, -math.log(frequencies[1 + misses[1:].argmax()].imag)]
        logarithms = least_squares(lambda x: projected(x)[1].ravel(), start, bounds=bounds, ftol=1e-3).x
        found, unmet = projected(logarithms)
        misses = np.hypot(*np.split(unmet[: len(wanted)], 2)).max(axis=1)
        if misses.max() < _TOLERANCE or len(logarithms) == _MOST_TERMS:
            break
    order = logarithms.argsort()
    resistances = found[order].T.reshape(*scales.shape, -1) * scales[..., None]
    return Foster(time_constants=np.exp(logarithms[order]), resistances=resistances, at_once=np.zeros_like(scales))


def _lags(frequencies: Spectrum, time_constants: Array) -> Spectrum:
    return 1 / (1 + np.outer(frequencies, time_constants))


def _parts(values: Spectrum) -> Array:
    """The real ones above the imaginary."""
    return np.concatenate([values.real, values.imag])


def _series(first: float, last: float, a_decade: int) -> Array:
    return np.geomspace(first, last, 1 + math.ceil(a_decade * math.log10(last / first)))
