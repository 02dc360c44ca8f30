"""Reading a numpy function by calling it on values that record what is done to them."""
