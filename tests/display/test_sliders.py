import base64

import matplotlib.pyplot as plt
import numpy as np
import pytest
from IPython.core.interactiveshell import InteractiveShell
from ipywidgets import widget_serialization

from coursekit.display.sliders import WIDGET, explore


@pytest.fixture
def published(monkeypatch):
    """The messages that a notebook would be sent."""
    messages = []
    publisher = InteractiveShell.instance().display_pub
    monkeypatch.setattr(publisher, "publish", lambda **message: messages.append(message))
    yield messages
    InteractiveShell.clear_instance()


def draw(ax, n, slope):
    ax.plot(slope * np.arange(n))
    ax.set_title(f"{n} points, slope {slope:.1f}")


def test_a_move_redraws_the_live_picture_and_leaves_the_still(published):
    def recorded(ax, n, slope):
        drawn.append((n, slope))
        draw(ax, n, slope)

    drawn, open_before = [], plt.get_fignums()
    explore(recorded, n=([2, 5, 9], 5), slope=(np.linspace(0, 1, 11), 0.3))
    panel, still = published
    assert list(panel["data"]) == [WIDGET]
    png = base64.b64decode(still["data"]["image/png"])
    assert png.startswith(b"\x89PNG")
    assert still["data"]["text/plain"] == "<Figure: 5 points, slope 0.3>"

    reference = "IPY_MODEL_" + panel["data"][WIDGET]["model_id"]
    n, _, live, _ = widget_serialization["from_json"](reference, None).children
    n.index = 2
    assert drawn[-1] == (9, pytest.approx(0.3))
    assert bytes(live.value) != png
    n.index = 1
    assert bytes(live.value) == png  # nothing of the last picture is left, and the frame is steady
    assert len(published) == 2
    assert plt.get_fignums() == open_before  # pyplot would show an open figure a second time


def test_a_slider_given_wrongly_is_named():
    with pytest.raises(ValueError, match="n cannot start at 3. Choose one of its options: 2, 5."):
        explore(draw, n=([2, 5], 3))
    with pytest.raises(TypeError, match=r"as in n=\(\[1, 2, 5\], 2\)"):
        explore(draw, n=(2, 50))
