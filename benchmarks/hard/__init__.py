"""Models that are hard in floating point, each with an answer that no conic solver gave."""
