"""Figures: described once as data, drawn alike to screen, SVG, PDF, PNG and TikZ."""
