"""Files in and out: instances, plans, points and result folders."""
