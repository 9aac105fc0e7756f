"""JMA's XML, a module for each family of bulletins. `bulletin` reads one of any type."""
