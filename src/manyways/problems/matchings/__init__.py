"""Matchings and assignments."""
