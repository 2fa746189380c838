"""What the labels of periods mean, for instances and plans alike.

`meaning` reads one label with the vocabulary in `words`, and `reading` a list of them. `sequence`
puts them in order, where `spacing` says what is regular. `matching` pairs a plan's periods with an
instance's.
"""
