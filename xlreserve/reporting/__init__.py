"""The figures that accounts and solvency returns ask for, from the results of the methods and simulations."""
