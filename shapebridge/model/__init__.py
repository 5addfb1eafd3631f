"""One fitted model, and what follows from it: estimates, limits and summaries."""
