"""The two ink networks: a survey of the whole strip, and a close look wherever the survey sees a trace."""

from torch import Tensor, nn
from torch.nn import functional

from training.layers import block

CONTEXT_CHANNELS = 24
PRINT_KINDS = 5
"""Numbers, captions and marks of movement; and minute flags and drawn arrows, learnt so as not to pass for those."""
RARE_LOGIT = -3


def head(inputs: int, outputs: int, size: int) -> nn.Conv2d:
    layer = nn.Conv2d(inputs, outputs, size, padding=size // 2)
    assert layer.bias is not None
    nn.init.constant_(layer.bias, RARE_LOGIT)
    return layer


def doubled(features: Tensor) -> Tensor:
    return functional.interpolate(features, scale_factor=2.0)


class Survey(nn.Module):
    """A U-Net on cells of 8 px, which sees some 20 mm to each side: enough to know a ring or a word for what it is.

    For each cell it returns the context that the close look needs, and logits: for each kind of print as 2 × 2
    sub-cells, and last for whether a trace passes through.
    """

    def __init__(self) -> None:
        super().__init__()
        stem = nn.Sequential(nn.Conv2d(3, 32, 4, 4, bias=False), nn.BatchNorm2d(32), nn.ReLU(inplace=True))
        self.down = nn.ModuleList(
            [
                nn.Sequential(stem, block(32, 48, 3, 2), block(48, 48)),
                nn.Sequential(block(48, 64, 3, 2), block(64, 64)),
                nn.Sequential(block(64, 80, 3, 2), block(80, 80), block(80, 80)),
            ]
        )
        self.narrow = nn.ModuleList([nn.Conv2d(80, 64, 1), nn.Conv2d(64, 48, 1)])
        self.up = nn.ModuleList([block(64, 64), block(48, 48)])
        self.context = nn.Conv2d(48, CONTEXT_CHANNELS, 1)
        self.seen = head(48, 4 * PRINT_KINDS + 1, 1)

    def forward(self, dark: Tensor) -> tuple[Tensor, Tensor]:
        skips = []
        for stage in self.down:
            dark = stage(dark)
            skips.append(dark)
        features = skips.pop()
        for narrow, stage in zip(self.narrow, self.up, strict=True):
            features = stage(doubled(narrow(features)) + skips.pop())
        return self.context(features), self.seen(features)


class CloseLook(nn.Module):
    """Logits for a heart rate, for TOCO and for the centre of a trace, each as the 2 × 2 pixels of a cell."""

    def __init__(self) -> None:
        super().__init__()
        self.fine, self.coarse = block(3, 16, 4, 2), block(16, 32, 3, 2)
        self.widen, self.narrow = nn.Conv2d(CONTEXT_CHANNELS, 32, 1), nn.Conv2d(32, 16, 1)
        self.middle = nn.Sequential(block(32, 32), block(32, 32))
        self.up, self.traces = block(16, 16), head(16, 12, 3)

    def forward(self, dark: Tensor, context: Tensor) -> Tensor:
        fine = self.fine(dark)
        coarse = self.middle(self.coarse(fine) + doubled(self.widen(context)))
        logits: Tensor = self.traces(self.up(doubled(self.narrow(coarse)) + fine))
        return logits
