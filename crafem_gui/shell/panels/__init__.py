"""The parts of the main window. Each reads models and sends them commands."""
