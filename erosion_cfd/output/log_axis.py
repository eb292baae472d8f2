"""A logarithmic axis that is quick to draw."""

import math

from matplotlib.axes import Axes
from matplotlib.ticker import NullLocator

_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def by_decades(axes: Axes) -> None:
    """Call it once the data are drawn. Minor ticks and typeset powers would take longer than the rest of a plot."""
    axes.set_yscale("log")
    low, high = axes.get_ylim()
    if high > 100 * low:  # a shorter axis needs the figures between the powers
        axes.yaxis.set_minor_locator(NullLocator())
        axes.yaxis.set_major_formatter(lambda value, _: "10" + str(round(math.log10(value))).translate(_RAISED))
