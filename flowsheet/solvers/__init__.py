"""Steady states and dynamic runs: a description goes in, and states come out."""
