"""The three parts of a layered settler: its shape, its velocity law and its flux rule."""
