"""What format 4 keeps of a city's feed."""

STATEMENTS = (
    "ALTER TABLE cities ADD COLUMN feed_retry_at REAL NOT NULL DEFAULT 0",
    "ALTER TABLE cities ADD COLUMN feed_drops_most INTEGER NOT NULL DEFAULT 0",
    "ALTER TABLE cities ADD COLUMN is_zone_chosen INTEGER NOT NULL DEFAULT 0",
    "CREATE TABLE feed_headers (city TEXT PRIMARY KEY REFERENCES cities, header TEXT NOT NULL)",
)
