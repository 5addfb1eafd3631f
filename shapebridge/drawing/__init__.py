"""Every plot. No other package draws."""
