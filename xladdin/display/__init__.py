"""Tables, plots and progress bars. Nothing here knows what its figures mean."""
