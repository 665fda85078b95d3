"""The manual, which is installed as `crafem_resources.manual` for the window's help."""
