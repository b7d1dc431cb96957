"""The pipeline, the queue of plans, running each, and what is tried when an answer fails."""
