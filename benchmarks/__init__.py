"""Long simulations and timings. Each module rewrites its own tables in docs/."""
