"""The layout editor's page. It shows a draft of ``stellwerk.editing``, and asks for changes to it."""
