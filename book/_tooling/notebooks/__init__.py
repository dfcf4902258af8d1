"""The chapters as notebooks: to download, and to run in the browser."""
