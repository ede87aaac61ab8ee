"""The tabs below the drawing."""
