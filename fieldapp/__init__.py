"""The field app for very early post-tensioning of concrete pavement."""
