"""Round values to mark on a scale."""

import math

_SUFFIXES = {9: "bn", 6: "M", 3: "k"}
"""By power of ten, the largest first."""
_SLACK = 1e-9


def ticks(low: float, high: float, limit: int, whole: bool = False) -> dict[float, str]:
    """About `limit` round values from `low` to `high`, each with its label."""
    power = math.floor(math.log10((high - low) / max(limit, 4)))
    steps = [(digit, exponent) for exponent in (power + 1, power) for digit in (5, 2, 1)]

    def multiples(digit: int, exponent: int) -> range:
        step = digit * 10.0**exponent
        return range(math.ceil(low / step - _SLACK), math.floor(high / step + _SLACK) + 1)

    enough = (step for step in steps if len(multiples(*step)) >= max(3, (limit + 1) // 2))
    digit, exponent = next(enough, steps[-1])
    if whole and exponent < 0 and len(multiples(1, 0)) > 1:
        digit = 1
        exponent = 0
    return {
        multiple * digit * 10.0**exponent: _label(multiple * digit, exponent)
        for multiple in multiples(digit, exponent)
    }


def _label(mantissa: int, exponent: int) -> str:
    """Write `mantissa` times ten to the `exponent`, as 2.5 or 20k."""
    unit = next((power for power in _SUFFIXES if exponent >= power), 0)
    decimals = max(0, -exponent)
    digits = f"{mantissa * 10.0 ** (exponent - unit):.{decimals}f}".replace("-", "−")
    return digits + _SUFFIXES[unit] if unit and mantissa else digits
