"""The scenarios that ship with evrelo."""
