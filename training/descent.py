"""One cycle of gradient descent, as the readers of layout and print are trained."""

import torch
from torch import Tensor, nn


class Descent:
    """The learning rate rises for the `warm_up` share of the steps, and then falls to nothing."""

    def __init__(self, network: nn.Module, steps: int, rate: float, decay: float, warm_up: float) -> None:
        self.network = network
        self.optimiser = torch.optim.AdamW(network.parameters(), rate, weight_decay=decay, fused=True)
        self.schedule = torch.optim.lr_scheduler.OneCycleLR(self.optimiser, rate, steps, pct_start=warm_up)

    def step(self, loss: Tensor, steepest: float | None = None) -> None:
        self.optimiser.zero_grad()
        loss.backward()
        if steepest:
            nn.utils.clip_grad_norm_(self.network.parameters(), steepest)
        self.optimiser.step()
        self.schedule.step()
