"""Reads and writes users' data files.

A file is read in stages: bytes to text (`text`), text or workbook to cells (`sheet`), and cells to a table
with headings (`headed_table`). Start at `pattern_files` for patterns, at `path_loss` for losses and gains
against frequency, and at `export` for output.
"""
