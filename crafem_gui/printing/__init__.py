"""Figures as files and images. Nothing here needs Qt."""
