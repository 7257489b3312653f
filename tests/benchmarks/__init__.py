"""`make bench`. These measure and assert nothing about time, so pytest does not run them."""
