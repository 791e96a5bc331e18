"""The checker, the brute force and the random inputs that the tests of all families share."""
