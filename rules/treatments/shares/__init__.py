"""Actions that change a member's shares or its price."""
