"""Read a chapter, run it with papermill, cache its outputs and check its tables."""
