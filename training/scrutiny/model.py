"""A U-Net along the strip."""

from torch import Tensor, nn
from torch.nn import functional

from stripscan.tracing.evidence import TRACED

CELL_PX, SHRINK = 4, 4
WIDTHS = (40, 56, 72)


def layer(inputs: int, outputs: int, size: int = 3, stride: int = 1, dilation: int = 1) -> nn.Sequential:
    padding = 0 if stride > 1 else dilation * (size // 2)
    convolution = nn.Conv1d(inputs, outputs, size, stride, padding, dilation, bias=False)
    return nn.Sequential(convolution, nn.BatchNorm1d(outputs), nn.ReLU(inplace=True))


class Residual(nn.Module):
    def __init__(self, width: int, dilation: int = 1) -> None:
        super().__init__()
        self.layer = layer(width, width, dilation=dilation)

    def forward(self, features: Tensor) -> Tensor:
        result: Tensor = features + self.layer(features)
        return result


class Scrutiny(nn.Module):
    """It sees about 70 mm to each side, and gives each column the logit of its being wrong."""

    def __init__(self, kinds_of_evidence: int) -> None:
        super().__init__()
        fine, middle, coarse = WIDTHS
        self.down = nn.ModuleList(
            [
                nn.Sequential(layer(kinds_of_evidence, fine, CELL_PX, CELL_PX), Residual(fine), Residual(fine)),
                nn.Sequential(layer(fine, middle, SHRINK, SHRINK), Residual(middle), Residual(middle)),
                nn.Sequential(layer(middle, coarse, SHRINK, SHRINK), *(Residual(coarse, step) for step in (1, 2, 4))),
            ]
        )
        self.narrow = nn.ModuleList([nn.Conv1d(coarse, middle, 1), nn.Conv1d(middle, fine, 1)])
        self.up = nn.ModuleList([Residual(middle), Residual(fine)])
        self.head = nn.Conv1d(fine, 2 * CELL_PX, 1)

    def forward(self, evidence: Tensor) -> Tensor:
        """By strip and column. A traced column and a blank one each have a logit of their own."""
        skips, features = [], evidence
        for stage in self.down:
            features = stage(features)
            skips.append(features)
        skips.pop()
        for narrow, stage in zip(self.narrow, self.up, strict=True):
            features = stage(functional.interpolate(narrow(features), scale_factor=float(SHRINK)) + skips.pop())
        stray, missed = (each.transpose(1, 2).flatten(1) for each in self.head(features).split(CELL_PX, dim=1))
        result: Tensor = missed + (stray - missed) * evidence[:, TRACED]
        return result
