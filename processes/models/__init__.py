"""The shipped models, and their parameter sets."""
