"""Laws of fairness, which hold on any venue unless one of its rules says otherwise."""
