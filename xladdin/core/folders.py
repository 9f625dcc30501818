"""Where xladdin keeps its own files."""

import os
from pathlib import Path

import platformdirs


def cache_folder() -> Path:
    """The user's folder for compiled code. XLADDIN_CACHE_DIR moves it."""
    chosen = os.environ.get("XLADDIN_CACHE_DIR")
    return Path(chosen) if chosen else platformdirs.user_cache_path("xladdin", appauthor=False)


def documents_folder() -> Path:
    """The user's folder for the ribbon's workbooks and output. XLADDIN_DOCUMENTS_DIR moves it."""
    chosen = os.environ.get("XLADDIN_DOCUMENTS_DIR")
    return Path(chosen) if chosen else platformdirs.user_documents_path() / "xladdin"


def log_folder() -> Path:
    """The user's folder for the log of unexpected errors. XLADDIN_LOG_DIR moves it."""
    chosen = os.environ.get("XLADDIN_LOG_DIR")
    return Path(chosen) if chosen else platformdirs.user_log_path("xladdin", appauthor=False)
