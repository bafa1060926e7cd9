"""Solvers for projects. Most of them build a schedule activity by activity."""
