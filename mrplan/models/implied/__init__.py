"""What an instance's figures imply before any solve, from one simple plan."""
