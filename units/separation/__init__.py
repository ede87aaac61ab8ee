"""Settlers, clarifiers and membranes: the blocks that part solids from water."""
