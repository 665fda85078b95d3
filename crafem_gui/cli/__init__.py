"""The command line. It never imports Qt, and matplotlib only to draw a figure."""
