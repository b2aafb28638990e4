"""What should move next: orders, journeys, shunting, and following each train along its route."""
