"""SDPA files, and the answers that CSDP and SDPA write for them."""
