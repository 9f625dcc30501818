# It needs `uno`, so the search for doctests must not import it.
collect_ignore = ["in_libreoffice.py"]
