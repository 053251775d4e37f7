"""Tables as people save them: CSV, TSV and XLSX, with any usual separator, heading and way to write a number."""
