"""The project file: its records, and their translation to and from a `Project`."""
