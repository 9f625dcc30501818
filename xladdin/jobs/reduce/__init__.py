"""The reduction job: picks, and the evidence that they give the same answer."""
