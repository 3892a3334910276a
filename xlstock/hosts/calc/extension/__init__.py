"""These modules are packed into the extension. They run in LibreOffice's own Python, which has no numpy."""
