"""Scenes and charts as files and images, drawn by matplotlib. Nothing here needs Qt."""
