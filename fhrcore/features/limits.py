"""The normal ranges on which the guidelines agree."""

BRADYCARDIA_BPM, TACHYCARDIA_BPM = 110, 160
REDUCED_BPM, INCREASED_BPM = 5, 25
# A baseline under this is abnormal in every table.
LOW_BPM = 100
