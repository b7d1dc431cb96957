"""Finding a y with b·y = 0 and -Aᵀy in the dual cone, and passing to the face it exposes."""
