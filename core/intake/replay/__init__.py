"""The requests that a day of trips gives rise to (Bruglieri, Pezzella and Pisacane 2017)."""
