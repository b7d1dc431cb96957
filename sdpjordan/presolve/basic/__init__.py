"""The steps that need no search: sides, units, cone types, and rows or variables to drop."""
