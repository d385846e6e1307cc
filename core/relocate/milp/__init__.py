"""The paper's exact model, on HiGHS."""
