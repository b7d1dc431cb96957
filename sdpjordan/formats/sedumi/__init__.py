"""SeDuMi problems, and the MATLAB files that hold them."""
