"""What several chapters share. It ships with the library so that a notebook runs anywhere.

These names are not for other programs. But downloaded notebooks import them, so a name that
a release's notebook uses must keep working. One that no chapter needs moves to ``_released``.
"""
