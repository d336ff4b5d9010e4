"""NYSE American's Trade Collar Protection, from SR-NYSEAMER-2019-30."""

from venuekit_plugins.repricing.collars.plugin import Collars

__all__ = ["Collars"]
