"""The command line. It only parses and prints, and imports the heavy parts late."""
