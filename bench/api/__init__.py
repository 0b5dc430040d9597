"""What each command does, as a function. `bench` exports them."""
