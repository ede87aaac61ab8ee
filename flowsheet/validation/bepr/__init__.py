"""The model `bepr` beside measurements, and the fits of its three fitted constants."""
