"""Views: a graph with its relations weighed, some nodes hidden, or its arcs turned."""
