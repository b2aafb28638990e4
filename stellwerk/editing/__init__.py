"""A layout while it is being edited: its text, its drawing, undo, problems and the crash copy. No Qt."""
