"""Stretches of a follow-up that is cut into equal blocks."""

import numpy as np

BLOCKS = 16
# The whole, halves and quarters. Shorter stretches would find false turns in clumps of ties.
FIRST, LAST = np.array(
    [(x, x + length) for length in (16, 8, 4) for x in range(0, BLOCKS - length + 1, length // 4)]
).T
PENALTY = np.sqrt(2 * np.log(BLOCKS / (LAST - FIRST))) * 0.85
