"""Examples, icons and help, installed as the package `crafem_resources`."""
