"""Tanks and fermenters: the blocks in which the plant's biology runs."""
