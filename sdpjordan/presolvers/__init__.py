"""The presolvers: when each applies, what it would cost, and the problems that it yields."""
