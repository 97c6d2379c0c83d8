"""Failures that a run treats in a way of their own."""

from pmgp_core.errors import PmgpError


class UnavailableError(PmgpError):
    """The server did not answer. Trying again later may help."""


class GraphChangedError(PmgpError):
    """What was exported no longer holds, so the run has to start again from the export."""


class SupersededError(PmgpError):
    """Another run of the same analysis won."""


class QueryError(PmgpError):
    """The server found fault with a statement, or with the data that it met."""


class LimitError(PmgpError):
    """The server's limit on a transaction's time or memory stopped one. Less work may pass."""
