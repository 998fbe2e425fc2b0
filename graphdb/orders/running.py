"""SHIM"""

from .compute import OrderOptions, score_order  # noqa: F401
from .operations import load_input as load_order_input  # noqa: F401
