export type DatabaseSettings = import("../../database/protocol.js").SqliteSettings;
