"""A Jordan-algebra presolver for conic programs.

The public names are those that `__init__.pyi` lists. Each is imported on first use, so that
`sdpjordan --help` does not wait for SciPy.
"""

from sdpjordan.base.lazy import export_lazily

export_lazily(__name__)
