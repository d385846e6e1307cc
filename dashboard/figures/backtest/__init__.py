"""A backtest."""
