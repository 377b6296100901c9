"""What the reader of small print tells apart, and the geometry of its network."""

FLAG, SPEED_ICON, OTHER = "⚑", "▣", "?"
DIGITS = "0123456789"
ALPHABET = DIGITS + "abcdefghijklmnopqrstuvwxyz" + ":.,/-'+*分" + FLAG + SPEED_ICON + OTHER
"""Letters have no case, and Cyrillic is read as its Latin sound, so that см/мин is cm/min."""

BAND_PX = 42
"""The network looks at bands so tall, ROW_STRIDE_PX apart, and answers for every COLUMN_STRIDE_PX of each."""
ROW_STRIDE_PX, COLUMN_STRIDE_PX = 8, 2
USUAL_HEIGHT_PX = 16
HEIGHTS_PX = (8, 28)
CENTRE, DROP, HEIGHT, CLASSES = 0, 1, 2, slice(3, None)
"""Its outputs: the logit of a character's centre, how far below the band's middle the line is (in strides), the
logarithm of its digits' height against the usual one, and the logit of each character."""
