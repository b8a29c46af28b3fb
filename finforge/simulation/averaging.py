"""The mean of a reading that fluctuates, and the 95% interval of that mean.

For n samples with variance s², and the autocorrelation C(t) summed up to the lag M at which it first reaches zero,

    g = (1 + 2 Σ C(t)) (1 + (2M + 1) / n),    error = t₉₅(n/g − 1) s √(g / n)

g is the statistical inefficiency, so n/g samples are independent (Chodera et al. 2007, J. Chem. Theory Comput. 3, 26).
Its second factor corrects the bias of a short series (Wolff 2004, Comput. Phys. Commun. 156, 143). t₉₅ is Student's.
g is taken as at least 4: a run stops as soon as its error looks small, and would else stop on a chance underestimate.
"""

import math

import numpy as np
from scipy.special import stdtrit

from finforge.geometry.channel import Array

_CONFIDENCE = 0.95
_LEAST_INEFFICIENCY, _FEWEST_INDEPENDENT = 4, 3


def error_of_mean(samples: Array) -> float:
    """In the samples' unit. A drift shows as a long correlation, and so as a large error."""
    count, deviations = len(samples), samples - samples.mean()
    covariances = np.correlate(deviations, deviations, "full")[count - 1 :]
    if covariances[0] == 0:
        return 0.0
    lags = int(np.argmax(covariances <= 0))  # they sum to less than zero, so one is
    inefficiency = (1 + 2 * covariances[1:lags].sum() / covariances[0]) * (1 + (2 * lags + 1) / count)
    independent = max(count / max(inefficiency, _LEAST_INEFFICIENCY), _FEWEST_INDEPENDENT)
    student = stdtrit(independent - 1, (1 + _CONFIDENCE) / 2)
    return float(student * samples.std(ddof=1) / math.sqrt(independent))
