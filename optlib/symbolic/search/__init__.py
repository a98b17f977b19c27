"""The searches for signs and certificates. None is trusted: the kernel has the last word.

Their limits are counts, not seconds, so that every machine finds the same certificates.
"""
