"""Opening and saving the work, and bringing it back after a crash."""
