"""Tables as people save them: reading their rows and cells, and writing them for a spreadsheet."""
