"""One test at two sizes: the smaller for `make test`, the larger for `make test-slow`."""

import pytest


def quick_and_slow(names, quick, slow):
    values = slow if "," in names else [slow]
    return pytest.mark.parametrize(names, [quick, pytest.param(*values, marks=pytest.mark.slow)])


def quick_if(is_quick, names, cases):
    """The other cases repeat the property, and are left to `make test-slow`."""
    rows = (case if "," in names else [case] for case in cases)
    marked = [
        pytest.param(*row, marks=[] if is_quick(*row) else [pytest.mark.slow]) for row in rows
    ]
    return pytest.mark.parametrize(names, marked)
