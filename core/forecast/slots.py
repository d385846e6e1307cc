"""The forecast's steps of time."""

from core.common.words import DAY_MINUTES

SLOT_MINUTES = 15
SLOTS = DAY_MINUTES // SLOT_MINUTES
SLOTS_AN_HOUR = 60 // SLOT_MINUTES
