"""The manual and the About box. Both work offline."""
