"""The values that all parts pass around: arrays, checked records, and the limits on input."""
