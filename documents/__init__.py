"""The vault: documents, their immutable versions, and the files behind them. It knows nothing of buildings."""
