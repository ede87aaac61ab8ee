"""Plant, Result and Simulation: the front door. They are thin, and the only modules that may name each other."""
