"""Plans as maps, charts and tables. Nothing here imports Streamlit."""
