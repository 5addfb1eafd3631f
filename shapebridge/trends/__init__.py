"""The search for stretches of time in which the hazard is shown to rise or to fall."""
