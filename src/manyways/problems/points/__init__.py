"""Dispersion: k of n given points, as far apart as possible."""
