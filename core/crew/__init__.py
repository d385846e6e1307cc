"""Who works, when, from where and at what cost."""
