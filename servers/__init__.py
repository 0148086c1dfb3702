"""The servers of a spoken dialogue system. None imports another; shared code is in `common`."""

import os

# ONNX Runtime's own builds report to Microsoft, unless this is set before it loads.
os.environ.setdefault("ORT_DISABLE_TELEMETRY", "1")
