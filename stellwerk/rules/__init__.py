"""Event rules: triggers, conditions and actions, which reach the railway only as ordinary requests."""
