"""Proven separators: `certify` and `survey`."""
