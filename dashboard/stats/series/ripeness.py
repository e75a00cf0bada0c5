"""Tells an outcome that arrives late, as returns do, from one that has really fallen.

A late outcome fades to nothing toward the data's last day. Curves of that shape are set against no
change and against a sudden one, by the quasi-Poisson likelihood.
"""

import numpy as np

from dashboard.model.counts import Floats, ratio

WINDOW_DAYS = 365
_DELAYS = np.array([2, 3, 5, 7, 10, 14, 21, 30, 45, 60, 90, 120])
_MIN_GAIN = 15
"""In deviance, over no change."""
_MAX_LOSS = 2
"""In deviance, against the best sudden change."""
_MAX_LEFT_BY_DELAY = 0.1
"""A sudden fall to under this share of the level is a fixed delay too."""
_MIN_RIPE_SHARE = 0.5
"""So much of the rows must be old enough to show the level."""
_RIPE = 0.9
_TINY = 1e-12


def ripeness(ages: Floats, sizes: Floats, events: Floats, dispersion: float) -> Floats | None:
    """Give the share of its outcome that each day has had time for, if the outcome comes late.

    `ages` are in days before the data's last, ascending. `dispersion` is the variance of the
    `events` over their mean.
    """
    if not (events.sum() > 0 and dispersion > 0):
        return None
    elapsed = (ages + 1) / _DELAYS[:, None]
    curves = np.vstack([1 - np.exp(-elapsed), 1 - np.exp(-(elapsed**2)), np.minimum(elapsed, 1)])
    curves = curves[(curves >= _RIPE) @ sizes >= _MIN_RIPE_SHARE * sizes.sum()]
    if not len(curves):
        return None
    total = events.sum()
    # Each is twice the log-likelihood, less that of no change.
    gains = 2 * (np.log(curves) @ events - total * np.log(curves @ sizes / sizes.sum()))
    late_events, late_sizes = events.cumsum()[:-1], sizes.cumsum()[:-1]
    late_level = ratio(late_events, late_sizes)
    early_level = ratio(total - late_events, sizes.sum() - late_sizes)
    mean = total / sizes.sum()
    sudden_gains = 2 * (
        late_events * np.log(late_level / mean + _TINY)
        + (total - late_events) * np.log(early_level / mean + _TINY)
    )
    sudden_gains[
        (late_level >= early_level) | (late_sizes > (1 - _MIN_RIPE_SHARE) * sizes.sum())
    ] = 0
    best, sudden_gain = int(gains.argmax()), sudden_gains.max(initial=0)
    if gains[best] >= max(_MIN_GAIN * dispersion, sudden_gain - _MAX_LOSS * dispersion):
        curve: Floats = curves[best]
        return curve
    if sudden_gain < 2 * _MIN_GAIN * dispersion:
        return None
    last = int(sudden_gains.argmax())
    if late_level[last] < _MAX_LEFT_BY_DELAY * early_level[last] and ages[last] < _DELAYS[-1]:
        return np.where(ages > ages[last], 1.0, 0.0)
    return None
