"""An accelerated life test."""
