"""What a regression says: its findings, words, predictions and page."""
