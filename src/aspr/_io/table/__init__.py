"""Reading a table whose separator, header and columns have been decided."""
