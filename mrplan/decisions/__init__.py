"""A planner's questions: targets, sweeps, and how given plans could be bettered."""
