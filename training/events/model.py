"""One member of the ensemble in PyTorch, and its export for fhrcore.methods.learned.network."""

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional
from torch.nn.utils import fuse_conv_bn_eval

from fhrcore.methods.learned.inputs import CHANNEL_COUNT, deviation_channels
from fhrcore.methods.learned.level import BLOCK, LEAST_WEIGHT, kernel
from fhrcore.methods.learned.network import DEPTHS, TAPS, Member, u_nets

WIDTH = 16
DROPOUT = 0.05
RARE_LOG_ODDS = -2


def _block(inputs: int, width: int, taps: int = TAPS) -> nn.Sequential:
    convolution = nn.Conv2d(inputs, width, (1, taps), padding=(0, taps // 2), bias=False)
    return nn.Sequential(convolution, nn.BatchNorm2d(width), nn.ReLU())


class UNet(nn.Module):
    """Its first two outputs are the log-odds of something rare, such as an acceleration and a deceleration.

    A signal goes through as a picture one pixel high, for which PyTorch's CPU kernels are faster.
    """

    def __init__(self, inputs: int, outputs: int, depth: int, width: int = WIDTH, first_taps: int = TAPS) -> None:
        super().__init__()
        self.down = nn.ModuleList([_block(inputs, width, first_taps), *(_block(width, width) for _ in range(depth))])
        self.up = nn.ModuleList(_block(width, width) for _ in range(depth))
        self.out = nn.Conv2d(width, outputs, 1)
        self.out.get_parameter("bias").data[:2] = RARE_LOG_ODDS

    def forward(self, values: Tensor) -> Tensor:
        first, *down = self.down
        values = first(values[:, :, None].contiguous(memory_format=torch.channels_last))
        finer = []
        for block in down:
            finer.append(values)
            values = block(functional.avg_pool2d(values, (1, 2)))
        for block in self.up:
            merged = functional.interpolate(values, scale_factor=(1, 2)) + finer.pop()
            values = block(functional.dropout2d(merged, DROPOUT, self.training))
        return self.out(values)[:, :, 0]


class Network(nn.Module):
    """The first U-Net weights a baseline, and the second finds the events around it.

    The first is asked for the events too, which only helps it to learn.
    """

    def __init__(self) -> None:
        super().__init__()
        self.rest = UNet(CHANNEL_COUNT, 3, DEPTHS["rest"])
        self.events = UNet(CHANNEL_COUNT + 2, 2, DEPTHS["events"])
        self.kernel = torch.tensor(kernel(), dtype=torch.float32)[None, None]

    def forward(self, inputs: Tensor, bpm: Tensor, seen: Tensor) -> tuple[Tensor, Tensor, Tensor]:
        first = self.rest(inputs)
        inside = inputs[:, -1].clamp(min=LEAST_WEIGHT)
        level = self._resting_level(bpm, (first[:, -1].sigmoid() ** 2 * seen + LEAST_WEIGHT) * inside)
        deviation = torch.from_numpy(deviation_channels(((bpm - level.detach()) * seen).numpy())).transpose(0, 1)
        return first, level, self.events(torch.cat([inputs, deviation], dim=1))

    def _resting_level(self, bpm: Tensor, weight: Tensor) -> Tensor:
        blocks = functional.avg_pool1d(torch.cat([bpm * weight, weight])[:, None], BLOCK)
        weighted, total = functional.conv1d(blocks, self.kernel, padding="same").chunk(2)
        return functional.interpolate(weighted / total, scale_factor=BLOCK, mode="linear")[:, 0]


@torch.no_grad()
def export(network: nn.Module) -> Member:
    """Its U-Nets as plain arrays, with the batch normalisation folded in, checked to give what PyTorch gives."""
    layers = {f"{name}.out": net.out for name, net in network.named_children()}
    for name, block in network.eval().named_modules():
        if isinstance(block, nn.Sequential):
            layers[name] = fuse_conv_bn_eval(block[0], block[1])
    member = {}
    for name, layer in layers.items():
        member[f"{name}.weight"] = layer.weight[:, :, 0].permute(2, 0, 1).numpy().copy()
        member[f"{name}.bias"] = layer.get_parameter("bias").numpy().copy()
    for name, net in network.named_children():
        probe = torch.randn(1, member[f"{name}.down.0.weight"].shape[-1], 256)
        np.testing.assert_allclose(u_nets([member], name, [probe[0].numpy()]), net(probe).numpy(), atol=1e-3)
    return member
