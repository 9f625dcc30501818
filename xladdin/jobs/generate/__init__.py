"""The generator job: scenarios streamed to files, with their summary."""
