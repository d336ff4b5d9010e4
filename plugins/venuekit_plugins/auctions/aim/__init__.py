"""The Automated Improvement Mechanism, from SR-CboeEDGX-2019-007."""

from venuekit_plugins.auctions.aim.command import Aim, Contra

__all__ = ["Aim", "Contra"]
