"""Running a notebook in a real kernel."""

from nbclient import NotebookClient


def outputs_of(notebook, folder):
    """Each code cell's outputs. An error in one fails the test."""
    NotebookClient(notebook, timeout=600, resources={"metadata": {"path": folder}}).execute()
    return [cell.outputs for cell in notebook.cells if cell.cell_type == "code"]
