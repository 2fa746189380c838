"""The output of `mrplan check`: an instance's figures as they were read, and what they imply.

- `reading`: tables of every parameter's value.
- `defaults`: which of those values are defaults.
- `implied`: tables of the demand, margins, loads and emissions that the figures imply.
- `text_table`: fits a table to the terminal's width.
"""
