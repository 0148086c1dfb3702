"""The servers of a spoken dialogue system, and the libraries that they share. No server imports another."""

import os

# ONNX Runtime's own builds report to Microsoft, unless this is set before it loads.
os.environ.setdefault("ORT_DISABLE_TELEMETRY", "1")
# So does the client of Hugging Face, when it fetches a model.
os.environ.setdefault("HF_HUB_DISABLE_TELEMETRY", "1")
