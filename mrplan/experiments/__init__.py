"""A researcher's studies: runs, indicators, statistics and scores."""
