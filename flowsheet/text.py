"""Numbers as people read them."""


def shown(value: float, digits: int = 3) -> str:
    """A figure for the eye: a few significant digits, and no exponent in the usual range."""
    if abs(value) < 1e-9:
        return "0"
    if abs(value) >= 10**digits and abs(value) < 1e9:
        return f"{value:,.0f}"
    return f"{value:#.{digits}g}".rstrip(".") if abs(value) >= 1e-3 else f"{value:.1e}"
