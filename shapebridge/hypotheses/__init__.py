"""Tests of the ageing classes, of a parametric family, and of a transition."""
