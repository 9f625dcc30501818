"""The quick estimate job."""
