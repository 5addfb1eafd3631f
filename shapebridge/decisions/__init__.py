"""What to do, given a fitted curve."""
