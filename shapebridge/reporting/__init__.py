"""The assessment: its evidence, its verdict and its page."""
