"""The sludge line: digestion and dewatering."""
