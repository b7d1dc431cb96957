"""Finding a central point, and passing to the basis in which it is the identity."""
