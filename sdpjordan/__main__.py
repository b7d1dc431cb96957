"""`python -m sdpjordan`."""

from sdpjordan.cli import main

if __name__ == "__main__":
    main(prog_name="sdpjordan")
