"""The risk of an arc in an underground vault (Garcez 2013, chapter 3). Internal."""
