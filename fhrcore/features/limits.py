"""The normal ranges on which the guidelines agree."""

BRADYCARDIA_BPM, TACHYCARDIA_BPM = 110, 160
REDUCED_BPM, INCREASED_BPM = 5, 25
