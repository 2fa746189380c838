"""The least and the most demand that a product can meet, at any prices and any investment."""

import numpy as np

from mrplan.models.axes import KINDS, by_family, other_products, per_product
from mrplan.models.data import Array, ratio_or_zero


def demand_range(
    base: Array, slope: Array, green: Array, min_price: Array, max_price: Array
) -> tuple[Array, Array]:
    """The least and the most of `demand = base + slope @ price + green * investment`.

    Arrays are (product, period), but `slope` is (product, price of its family, period). The least
    is the demand at the worst prices, and may be negative. The most allows for the constraint that
    the family's other demand is not negative: adding a multiple of that demand cancels one price.
    """
    lowest_prices, highest_prices = (per_product(by_family(p)) for p in (min_price, max_price))

    def highest(slopes: Array) -> Array:
        return np.maximum(slopes * lowest_prices, slopes * highest_prices).sum(axis=1)

    unpriced, other = base + green, other_products(len(base))
    most = unpriced + highest(slope)
    for price in range(KINDS):
        times = np.maximum(ratio_or_zero(-slope[:, price], slope[other, price]), 0)
        mixed = unpriced + times * unpriced[other] + highest(slope + times[:, None] * slope[other])
        most = np.minimum(most, mixed)
    return base - highest(-slope), np.maximum(most, 0)
