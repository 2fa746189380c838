"""What `check` shows: the figures as they were read, and what they imply."""
