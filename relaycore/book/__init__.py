"""What several chapters share. It ships with the library so that a notebook runs anywhere.

These names are internal: they change with the chapters.
"""
