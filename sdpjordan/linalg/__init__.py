"""Row spaces, ranks, factors, fill and clique trees. Nothing here knows of cones."""
