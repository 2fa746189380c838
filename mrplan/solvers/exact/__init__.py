"""The ε-constraint method. `epsilon` hands an instance to `linear` or to `priced`."""
