"""Readers and writers of plain tables and workbooks."""
