"""The operating report: figures from a journal, set out as a document, and written as HTML or PDF."""
