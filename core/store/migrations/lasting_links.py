"""In format 4 a link outlasts the day. One that was made for a date keeps that date."""

STATEMENTS = (
    "ALTER TABLE links RENAME TO links_of_a_day",
    """CREATE TABLE links (
        token TEXT PRIMARY KEY, city TEXT NOT NULL REFERENCES cities, worker TEXT NOT NULL,
        name TEXT NOT NULL, date TEXT, withdrawn_at REAL)""",
    """INSERT INTO links SELECT token, city, worker, worker, date, NULL FROM links_of_a_day
        WHERE token IS NOT NULL""",
    "DROP TABLE links_of_a_day",
    """CREATE TABLE held_reports (
        city TEXT REFERENCES cities, date TEXT, key TEXT, worker TEXT NOT NULL,
        minute REAL NOT NULL, content TEXT NOT NULL, is_settled INTEGER NOT NULL,
        PRIMARY KEY (city, date, key))""",
)
