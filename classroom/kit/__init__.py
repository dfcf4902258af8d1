"""Modules that are copied into handouts and autograders, where they are imported by bare name."""
