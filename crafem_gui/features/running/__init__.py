"""Stepping and running the loop: its commands, its settings and its table."""
