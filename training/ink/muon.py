"""Muon (Jordan et al. 2024) for convolutions, which PyTorch's own does not take."""

import torch
from torch import Tensor

MOMENTUM = 0.93
NEWTON_SCHULZ = (3.4445, -4.7750, 2.0315)


class Muon:
    """Steps along the momentum of each layer, with all its singular values brought near to 1."""

    def __init__(self, weights: list[Tensor], decay: float) -> None:
        self.weights, self.decay = weights, decay
        self.momenta = [torch.zeros_like(weight) for weight in weights]

    @torch.no_grad()
    def step(self, rate: float) -> None:
        for weight, momentum in zip(self.weights, self.momenta, strict=True):
            assert weight.grad is not None
            momentum.lerp_(weight.grad, 1 - MOMENTUM)
            direction = _orthogonal(weight.grad.lerp(momentum, MOMENTUM).flatten(1))
            weight.mul_(1 - rate * self.decay).sub_(direction.view(weight.shape), alpha=rate)
            weight.grad = None


def _orthogonal(matrix: Tensor) -> Tensor:
    linear, cubic, quintic = NEWTON_SCHULZ
    matrix = (matrix / (matrix.norm() + 1e-12)).bfloat16()
    for _ in range(5):
        gram = matrix @ matrix.T
        matrix = torch.addmm(matrix, torch.addmm(gram, gram, gram, beta=cubic, alpha=quintic), matrix, beta=linear)
    return matrix.float()
