"""The axes of the model's arrays, and the conversions between the product and the family axis.

The *product* axis lists each family's new and then its remanufactured units, so it is twice as long
as the *family* axis. A product's *kind* is "new" or "reman". Only this module knows that order.
"""

from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from mrplan.models.parameters import PRODUCTS

Axis = Literal["product", "family", "resource", "project", "period"]

KINDS = len(PRODUCTS)
"""The number of products in a family."""

NEW, REMAN = slice(0, None, KINDS), slice(1, None, KINDS)
"""`array[NEW]` has the new product of each family, and so has the family axis."""


def family_of(product: Any) -> Any:
    """The position of a product's family. `product` is a position, or an array of them."""
    return product // KINDS


def kind_index_of(product: Any) -> Any:
    """A product's position within its family: 0 for new, and 1 for remanufactured."""
    return product % KINDS


def kind_of(product: int | np.integer) -> str:
    """A product's kind, which indexes the Pyomo model and ends its parameters' names."""
    return PRODUCTS[kind_index_of(product)]


def product_of(family: Any, kind: str) -> Any:
    """The position of a family's product of one kind. `family` may be an array of positions."""
    return KINDS * family + PRODUCTS.index(kind)


def products_of(family: int) -> slice:
    """The positions of one family's products."""
    return slice(KINDS * family, KINDS * (family + 1))


def other_products(count: int) -> NDArray[np.intp]:
    """(product,): for each of `count` products, the position of its family's other product."""
    return np.arange(count).reshape(-1, KINDS)[:, ::-1].ravel()


def by_family(array: NDArray[Any]) -> NDArray[Any]:
    """Reshape (..., product, period) to (..., family, kind, period)."""
    *leading, products, periods = array.shape
    return array.reshape(*leading, products // KINDS, KINDS, periods)


def per_product(array: NDArray[Any], axis: int = 0) -> NDArray[Any]:
    """Repeat each family's value for its products, so that a family axis becomes a product axis."""
    return np.repeat(array, KINDS, axis=axis)
