"""Levels and runs as figures and sentences. Nothing here needs Qt."""
