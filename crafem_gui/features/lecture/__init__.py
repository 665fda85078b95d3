"""For a lecture: the presentation mode and the lesson."""
