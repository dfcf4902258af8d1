"""From an assignment's source to the handout, the solution and the autograder."""
