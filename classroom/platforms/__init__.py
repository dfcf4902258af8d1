"""The learning platforms' files: class lists and downloads in, marks out."""
