"""The recorder of captures/recorded. captures/README.md says how to use it."""
