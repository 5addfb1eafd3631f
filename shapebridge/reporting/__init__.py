"""Answers for a report: the assessment, the replacement age and the HTML page."""
