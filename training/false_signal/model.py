"""One member of the ensemble in PyTorch. fhrcore.false_signal.detector holds the same arithmetic for NumPy."""

import torch
from torch import Tensor, nn
from torch.nn import functional

from fhrcore.false_signal.detector import DEPTH, NETWORK, VOTE_WINDOWS_S
from fhrcore.false_signal.inputs import levels_of
from fhrcore.methods.learned.inputs import STEP_S
from training.events.model import UNet

WIDTH = 32


class Network(nn.ModuleDict):
    """A U-Net that gives each step its own log-odds, a vote for the others at its level, and its trust in theirs."""

    def __init__(self, inputs: int) -> None:
        super().__init__({NETWORK: UNet(inputs, 1 + 2 * len(VOTE_WINDOWS_S), DEPTH, WIDTH, first_taps=1)})

    def forward(self, inputs: Tensor) -> Tensor:
        with torch.autocast("cpu", enabled=self.training):
            outputs = self[NETWORK](inputs)
        log_odds, *rest = outputs.float().unbind(1)
        levels = torch.from_numpy(levels_of(inputs.float().numpy()))
        for window_s, vote, trust in zip(VOTE_WINDOWS_S, rest[::2], rest[1::2], strict=True):
            total, weight = (_sum_at_level(levels, each, window_s) for each in (levels * vote[:, None], levels))
            log_odds = log_odds + 2 * trust.sigmoid() * total / (weight + 1)
        return log_odds


def _sum_at_level(own: Tensor, others: Tensor, window_s: int) -> Tensor:
    size = window_s // STEP_S | 1
    totals = functional.pad(others, (size // 2 + 1, size // 2)).cumsum(-1)
    return (own * (totals[..., size:] - totals[..., :-size])).sum(1)
