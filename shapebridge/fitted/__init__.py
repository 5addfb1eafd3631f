"""What can be said of one fitted model: its values, limits, plots and summary."""
