"""What the MPS and LP writers share."""
