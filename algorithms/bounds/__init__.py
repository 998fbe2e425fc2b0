"""Proven bounds on the smallest balanced separator, and orders made of such separators."""
