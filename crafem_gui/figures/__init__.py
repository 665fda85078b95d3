"""Scenes and charts, their colours, and levels and runs as such. Nothing here needs Qt."""
