"""SHIM"""

from ..orders.methods import GraphInput as SeparationInput  # noqa: F401
