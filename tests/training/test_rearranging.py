"""The quicker forms of the ink networks give the same numbers."""

from types import SimpleNamespace

import numpy as np
import pytest


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_rearranging_changes_no_logit(tmp_path, monkeypatch):
    torch = pytest.importorskip("torch", reason="training needs the `train` extra")
    import onnx
    from onnxruntime import InferenceSession

    from stripscan.imaging.networks import grouped
    from training.ink import export
    from training.ink.model import CloseLook, Survey

    plain, rearrange = {}, export._rearrange

    def keeping_the_plain_form(path, *steps):
        model = onnx.load(path)
        model.graph.input[0].CopyFrom(onnx.helper.make_tensor_value_info("dark", onnx.TensorProto.UINT8, None))
        plain[path.stem] = InferenceSession(model.SerializeToString())
        rearrange(path, *steps)

    dark = np.random.default_rng(0).integers(256, size=(64, 96, 3), dtype=np.uint8)
    monkeypatch.setattr(export, "make_example", lambda _: SimpleNamespace(dark=dark))
    monkeypatch.setattr(export, "_rearrange", keeping_the_plain_form)
    torch.manual_seed(0)
    networks = torch.nn.ModuleList([Survey(), CloseLook()])
    for weights in networks.parameters():
        torch.nn.init.normal_(weights, std=0.3)
    export.export(*networks, tmp_path)

    context, seen = plain["ink_survey"].run(None, {"dark": dark[None]})
    cells = dark.reshape(16, 4, 24, 12).transpose(0, 2, 3, 1).reshape(1, 16, 24, 48)
    quick = InferenceSession(tmp_path / "ink_survey.onnx").run(None, {"dark": cells})
    assert np.ptp(context) > 0
    np.testing.assert_array_equal(quick[0], context)
    np.testing.assert_array_equal(quick[1], seen)

    [halves] = plain["ink"].run(None, {"dark": dark[None], "context": context})
    [blocks] = InferenceSession(tmp_path / "ink.onnx").run(None, {"dark": grouped(dark), "context": context})
    pixels = halves.reshape(3, 2, 2, 32, 48).transpose(0, 3, 1, 4, 2).reshape(3, 64, 96)
    assert len(np.unique(pixels)) > 3
    np.testing.assert_array_equal(blocks.reshape(16, 24, 3, 4, 4).transpose(2, 0, 3, 1, 4).reshape(3, 64, 96), pixels)
