"""Moving an answer that only just fails the check to one nearby, for the judge to try."""
