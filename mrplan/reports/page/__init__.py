"""`report.html`: its templates and scripts, and what they draw from."""
