"""Clarabel as a back end for sdpjordan, and as a source of problems."""

from sdpjordan_clarabel.translation import ClarabelForm, to_clarabel

__all__ = ["ClarabelForm", "to_clarabel"]
