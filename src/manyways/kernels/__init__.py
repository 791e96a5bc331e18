"""Compiled building blocks that know no particular problem: arrays in, arrays out."""
