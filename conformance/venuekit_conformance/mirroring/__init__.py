"""Running a case a second time with its sides swapped, where it says `also-mirrored`."""
