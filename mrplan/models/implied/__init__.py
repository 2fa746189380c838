"""The figures that `check` shows before any solve: margins, loads and the like.

They come from the *simple plan* of `plan.py`, which makes each period's demand in that period.
"""
