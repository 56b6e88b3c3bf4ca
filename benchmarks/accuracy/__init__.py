"""Every figure of docs/accuracy.md, and the fits behind the shipped coefficients.

python -m benchmarks.accuracy [DATA]
"""
