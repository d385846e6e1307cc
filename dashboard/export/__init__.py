"""Plans as files for workers, spreadsheets, maps and managers. Nothing here needs Streamlit."""
