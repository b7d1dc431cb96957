"""The search for a proof. Nothing here is trusted: the verifier has the last word."""
