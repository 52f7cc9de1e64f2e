-- SQLite and PostgreSQL both take this as it is.
CREATE TABLE IF NOT EXISTS members (
  username TEXT PRIMARY KEY,
  password TEXT NOT NULL,
  name TEXT NOT NULL,
  about TEXT NOT NULL,
  photo TEXT NOT NULL
);
