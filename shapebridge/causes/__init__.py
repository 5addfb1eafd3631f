"""Several causes of failure. `docs/causes.md` describes the methods."""
