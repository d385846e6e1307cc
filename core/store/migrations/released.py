"""The statements that made formats 1 to 3."""

STEPS: list[tuple[str, ...]] = [
    (
        "CREATE TABLE scenarios (digest TEXT PRIMARY KEY, zip BLOB NOT NULL)",
        """CREATE TABLE plans (
            id INTEGER PRIMARY KEY AUTOINCREMENT, name TEXT NOT NULL, saved_at REAL NOT NULL,
            kind TEXT NOT NULL, city TEXT NOT NULL, method TEXT NOT NULL, seed INTEGER,
            headline TEXT NOT NULL, scenario TEXT NOT NULL REFERENCES scenarios,
            settings TEXT NOT NULL, content BLOB NOT NULL)""",
        """CREATE TABLE drafts (
            owner TEXT, label TEXT, part TEXT, touched_at REAL NOT NULL,
            scenario TEXT REFERENCES scenarios, settings TEXT, content BLOB NOT NULL,
            PRIMARY KEY (owner, label, part))""",
    ),
    (
        """CREATE TABLE trip_pieces (
            digest TEXT PRIMARY KEY, size INTEGER NOT NULL, content BLOB NOT NULL)""",
        """CREATE TABLE histories (
            scenario TEXT REFERENCES scenarios, position INTEGER,
            piece TEXT NOT NULL REFERENCES trip_pieces, name TEXT NOT NULL,
            repeats INTEGER NOT NULL, PRIMARY KEY (scenario, position))""",
    ),
    (
        """CREATE TABLE cities (
            name TEXT PRIMARY KEY, timezone TEXT NOT NULL, address TEXT NOT NULL,
            feed TEXT NOT NULL, feed_minutes REAL NOT NULL, feed_ttl REAL NOT NULL,
            feed_tried_at REAL NOT NULL, feed_read_at REAL NOT NULL,
            feed_updated_at REAL NOT NULL, feed_error TEXT NOT NULL, demo_minute REAL)""",
        """CREATE TABLE mornings (
            id INTEGER PRIMARY KEY AUTOINCREMENT, city TEXT NOT NULL REFERENCES cities,
            date TEXT NOT NULL, stored_at REAL NOT NULL, origin TEXT NOT NULL,
            source TEXT NOT NULL, own_fleet INTEGER NOT NULL,
            scenario TEXT NOT NULL REFERENCES scenarios, settings TEXT NOT NULL)""",
        "CREATE INDEX mornings_by_date ON mornings (city, date)",
        """CREATE TABLE events (
            city TEXT REFERENCES cities, date TEXT, number INTEGER, minute REAL NOT NULL,
            sender TEXT NOT NULL, key TEXT NOT NULL, received_at REAL NOT NULL,
            content BLOB NOT NULL, scenario TEXT REFERENCES scenarios, settings TEXT, plan BLOB,
            PRIMARY KEY (city, date, number), UNIQUE (city, date, key))""",
        "CREATE INDEX events_with_plans ON events (scenario) WHERE scenario IS NOT NULL",
        """CREATE TABLE links (
            city TEXT REFERENCES cities, date TEXT, worker TEXT, token TEXT UNIQUE,
            PRIMARY KEY (city, date, worker))""",
        """CREATE TABLE corrections (
            city TEXT, layout TEXT, content TEXT NOT NULL, PRIMARY KEY (city, layout))""",
    ),
]
