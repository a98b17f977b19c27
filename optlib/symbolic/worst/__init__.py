"""The semidefinite program behind worst cases, and the functions that attain them."""
