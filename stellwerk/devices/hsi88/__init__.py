"""The HSI-88, which reads s88 feedback modules."""
