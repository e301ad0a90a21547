"""Blocks that stand in for the polar encoders and decoders of Sionna 2.

They follow Sionna's convention, in which a positive logit means 1. They run on the CPU and pass no gradients.
"""

from ._nr import Polar5GDecoder, Polar5GEncoder
from ._plain import PolarDecoder, PolarEncoder, PolarSCDecoder, PolarSCLDecoder

__all__ = ["Polar5GDecoder", "Polar5GEncoder", "PolarDecoder", "PolarEncoder", "PolarSCDecoder", "PolarSCLDecoder"]
