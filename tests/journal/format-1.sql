-- A journal in format 1. Every release must open it, so this file never changes.
PRAGMA application_id = 1400141642;
PRAGMA user_version = 1;
CREATE TABLE runs (id INTEGER PRIMARY KEY, started TEXT NOT NULL, layout TEXT NOT NULL, source TEXT NOT NULL);
CREATE TABLE records (id INTEGER PRIMARY KEY, run INTEGER NOT NULL REFERENCES runs, time REAL NOT NULL,
    kind TEXT NOT NULL, severity TEXT NOT NULL, code TEXT NOT NULL, train TEXT, element TEXT,
    message TEXT NOT NULL, data TEXT NOT NULL);
INSERT INTO runs VALUES (1, '2026-12-21T09:00:00.000+01:00', 'Ahausen', 'format: 1');
INSERT INTO records VALUES (1, 1, 61.5, 'event', 'info', 'request.move', 'Goods', 'Track 2',
    'Move Goods to Track 2.', '{"time": 61.5, "train": "Goods", "to": "Track 2", "via": [], "avoid": []}');
