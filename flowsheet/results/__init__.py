"""A solution read by address: its values, warnings and evaluation, and its saved file."""
