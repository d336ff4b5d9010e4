"""NYSE American's Trade Collar Protection, from SR-NYSEAMER-2019-30."""
