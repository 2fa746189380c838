"""Studies made of many solves: indicators, statistics, comparisons, sweeps and decisions."""
