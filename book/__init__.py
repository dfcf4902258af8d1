"""The chapters of the book, and in ``_tooling`` the code that builds them."""
