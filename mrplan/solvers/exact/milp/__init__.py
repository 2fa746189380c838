"""The front of a linear plant, with HiGHS alone."""
