"""Round values to mark on a scale."""

import math


def ticks(low: float, high: float, limit: int, whole: bool = False) -> dict[float, str]:
    """About `limit` round values from `low` to `high`, each with its label."""
    power = math.floor(math.log10((high - low) / max(limit, 4)))
    steps = [(m, power + p) for p in (1, 0) for m in (5, 2, 1)]

    def multiples(m: int, exponent: int) -> range:
        step = m * 10.0**exponent
        return range(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1)

    enough = (step for step in steps if len(multiples(*step)) >= max(3, (limit + 1) // 2))
    m, exponent = next(enough, steps[-1])
    if whole and exponent < 0 and len(multiples(1, 0)) > 1:
        m, exponent = 1, 0
    unit, sign = next(
        ((u, s) for u, s in ((9, "bn"), (6, "M"), (3, "k")) if exponent >= u), (0, "")
    )
    return {
        i
        * m
        * 10.0**exponent: f"{i * m * 10.0 ** (exponent - unit):.{max(0, -exponent)}f}".replace(
            "-", "−"
        )
        + sign * bool(i)
        for i in multiples(m, exponent)
    }
