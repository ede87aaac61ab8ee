"""Blocks that only join, divide or hold water."""
