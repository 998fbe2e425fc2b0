"""The methods of `Database`, by subject. Nothing below this floor imports them."""
