import itertools
import socket

import pytest
from rig import Graph

DOMAINS = itertools.cycle(range(1, 100))


@pytest.fixture
def ros(tmp_path, monkeypatch):
    assert [name for _, name in socket.if_nameindex() if name.startswith(("eth", "en", "wl"))] == [], "start the tests with ./run"
    monkeypatch.setenv("ROS_DOMAIN_ID", str(next(DOMAINS)))  # rclpy lets go of a node only when it collects it
    graph = Graph(tmp_path)
    yield graph
    graph.close()
