"""A plant as plain, checked data: its files, settings and graph."""
