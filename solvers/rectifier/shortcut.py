"""A multi-pulse harmonic from a six-pulse one.

The source is Pustovarov, Orobinsky and Shevchenko, "Harmonics of the rectified voltage of 12-pulse rectifiers".
"""

import cmath
import math

from rotawatt.model.rectifier.circuit import Rectifier

FORMS = ("equation-1", "printed")


def factor(rectifier: Rectifier, order: int, form: str = "equation-1") -> complex:
    """What a six-pulse phasor of this `order` is multiplied by, at the same mean voltage; exactly 0 if it cancels.

    Equation 1 is the mean over the bridges of exp(j * order * shift). Equations 2 and 3, the "printed" form, add 1
    to a sum that holds the first bridge already.
    """
    shifts = rectifier.shifts
    total = sum(cmath.rect(1, math.radians(order * shift % 360)) for shift in shifts) + (form == "printed")
    return total / len(shifts) if abs(total) > 1e-9 else 0j
