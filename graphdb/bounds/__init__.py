"""Certificates: for the pieces of an order, bounds on their smallest balanced separators."""
