"""Topics that compare with closed forms and with other implementations."""
