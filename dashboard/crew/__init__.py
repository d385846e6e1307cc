"""What workers get: their steps, and the page on their phones. None of it imports Streamlit."""
