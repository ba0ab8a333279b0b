"""Deciding how to read a table from its first rows: propose, weigh, decide, and doubt."""
