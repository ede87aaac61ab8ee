"""Machine code, made by LLVM on the user's machine: see docs/engine.md."""
