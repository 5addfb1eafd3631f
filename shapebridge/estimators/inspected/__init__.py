"""Maximum likelihood for inspection data."""
