"""The scores of given pairs: by a local search for each, or from whole vectors."""
