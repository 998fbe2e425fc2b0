"""Measuring, storing and checking the properties of networks."""
