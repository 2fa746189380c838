"""Result folders: `folder` manages a folder's files, and `fronts` saves and loads Pareto fronts."""
