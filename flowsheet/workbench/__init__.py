"""The page in the browser. It uses only the public names of flowsheet."""
