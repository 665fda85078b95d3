"""One package for each thing that the window can do. They meet only in the workbench."""
