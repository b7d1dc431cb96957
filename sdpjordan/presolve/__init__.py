"""The presolve steps, their chain, and the choice among them."""
