"""A description turned into functions."""
