"""What the adapters share. It is not for users, and itself uses only public names of sdpjordan."""
