"""Typed formulas: parsed against a whitelist, differentiated and evaluated."""
