"""The nodes of highest true PageRank."""
