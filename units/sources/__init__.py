"""Where water and chemicals enter the plant."""
