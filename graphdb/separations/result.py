"""SHIM"""

from .compute import Separation  # noqa: F401
