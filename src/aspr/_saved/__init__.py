"""The saved graph. docs/saved-graph.md gives its layout."""
