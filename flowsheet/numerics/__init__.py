"""Integration, linear algebra and root finding, on functions and arrays. Nothing here knows of plants."""
