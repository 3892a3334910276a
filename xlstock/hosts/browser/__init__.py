"""The browser host: one static page, whose worker runs this package in Pyodide."""
