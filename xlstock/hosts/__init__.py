"""Excel, LibreOffice Calc and plain files: thin adapters for the commands, and the add-in builders."""
