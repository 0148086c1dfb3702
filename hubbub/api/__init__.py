"""The parts of the Python API that `System` hands out, and their asyncio twins."""
