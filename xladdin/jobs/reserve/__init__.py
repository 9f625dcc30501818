"""The reserve job: in-force and a basis in, a report out."""
