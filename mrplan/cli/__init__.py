"""The `mrplan` command line, which parses arguments, calls `mrplan.api`, and prints.

- `main`: the entry point, with error messages and exit codes.
- `commands`: a module for each command.
- `options`: the options that commands share.
- `results`: the steps that every computing command takes.
- `printing`, `comparison_text`: each kind of result as text or JSON.
- `terminal`: tables, paragraphs, warnings and the progress bar.

Heavy libraries are imported inside functions, so that `--help` does not wait for them.
"""
