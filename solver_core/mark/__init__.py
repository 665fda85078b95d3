"""MARK: the modified maximum strategy, and those it is compared with."""
