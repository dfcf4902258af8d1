"""Run the notebooks, and write the marks and the feedback."""
