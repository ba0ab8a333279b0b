"""What every solver works on: the problem, the admitted set, and all the memory of a solve."""
