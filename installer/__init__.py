"""The Windows installer. Build it with: python -m installer"""
