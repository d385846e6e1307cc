"""The part of format 4 that lets a city run unattended."""

STATEMENTS = (
    """CREATE TABLE routines (
        city TEXT PRIMARY KEY REFERENCES cities, folder TEXT NOT NULL, quiet_seconds REAL NOT NULL,
        watched_since REAL NOT NULL, draft_at REAL, drafted TEXT NOT NULL,
        draft_error TEXT NOT NULL, names_days INTEGER, nameless_until TEXT NOT NULL,
        noted_at REAL NOT NULL)""",
    """CREATE TABLE arrivals (
        id INTEGER PRIMARY KEY AUTOINCREMENT, city TEXT NOT NULL REFERENCES cities,
        at REAL NOT NULL, file TEXT NOT NULL, mark TEXT NOT NULL, kind TEXT NOT NULL,
        digest TEXT NOT NULL, date TEXT NOT NULL, minute REAL,
        morning INTEGER REFERENCES mornings, error TEXT NOT NULL)""",
    "CREATE INDEX arrivals_by_city ON arrivals (city)",
    "CREATE INDEX publications_by_time ON events (received_at) WHERE scenario IS NOT NULL",
)
