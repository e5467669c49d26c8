# Untested: this file has not been run with conda. It installs the same lock as the Makefile.
name: relaycore
channels:
  - conda-forge
dependencies:
  - python=3.11
  - pip
  - pip:
      - -r requirements.lock
      - -e .
