"""The Theory tab: the constructions of the paper, as instruments."""
