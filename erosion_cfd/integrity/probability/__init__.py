"""Uncertain inputs, and the probability of failure against age."""
