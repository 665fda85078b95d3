"""What the window shows and does, without any widget. Models live on the GUI thread."""
