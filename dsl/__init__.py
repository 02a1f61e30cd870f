"""The language: from `.rms` text and data files to a sparse matrix."""
