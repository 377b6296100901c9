"""The seeded scripts that make the weights which ship with the product."""

# It switches off onnxruntime's telemetry, which must be done before any of these scripts loads that library.
import stripscan  # noqa: F401
