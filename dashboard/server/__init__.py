"""Who may come in, and what the server does before the first visit."""
