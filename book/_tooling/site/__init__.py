"""The site and the PDF, which Sphinx builds. ``extension`` connects the parts."""
