"""The search for exact certificates: rational points within the optimal face."""
