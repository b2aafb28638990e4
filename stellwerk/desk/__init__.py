"""The signaller's desk. It only looks at a view and asks by request; no other package imports Qt."""
