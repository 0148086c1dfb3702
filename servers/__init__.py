"""The servers of a spoken dialogue system. None imports another; shared code is in `common`."""
