"""The defaults and limits that several calls and commands share."""

# The passive membrane of Kabaso et al. 2009, in Ω·cm², Ω·cm, µF/cm² and mV.
RM, RA, CM, E_LEAK = 20_000, 150, 1, -65
FREQUENCIES = (0, 100, 200, 300, 400, 500)


# A larger change of length is taken for a percentage given by mistake.
MAX_GROWTH = 10
# Spines per µm. Far above any real dendrite, so more is a mistake of units.
MAX_DENSITY = 50
