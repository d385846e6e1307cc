"""The hybrid genetic search with adaptive diversity control of Folkestad and Hansen (2017)."""
