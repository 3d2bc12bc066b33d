"""Scans, and the flight record with all that can happen in a run."""

import math
import os
import signal
import struct
import subprocess

from diagnostic_msgs.msg import DiagnosticStatus
from geometry_msgs.msg import TwistStamped
from mcap.reader import NonSeekingReader, make_reader
from mcap_ros2.decoder import DecoderFactory
from nav2_msgs.action import FollowObject, FollowPath
from nav2_msgs.msg import SpeedLimit
from rcl_interfaces.srv import SetParameters
from rclpy.parameter import Parameter
from rig import BEST_EFFORT, DRIVE, LATCHED, WAYAHEAD, Base, Client, header, link, straight, value
from rosbags.highlevel import AnyReader
from sensor_msgs.msg import LaserScan, PointCloud2, PointField
from std_srvs.srv import Trigger
from tf2_msgs.msg import TFMessage
from visualization_msgs.msg import MarkerArray

WALL = 2.0


def laser(base, t):
    """A wall across the way."""
    angles = [-1.2 + 0.02 * i for i in range(121)]
    ranges = [(WALL - base.x) / math.cos(base.yaw + a) if math.cos(base.yaw + a) > 0.1 else math.inf for a in angles]
    return LaserScan(
        header=header(t, "base_link"), angle_min=-1.2, angle_max=1.2, angle_increment=0.02, range_min=0.05, range_max=30.0, ranges=ranges
    )


def cloud(t):
    """A post beside the way."""
    points = [(1.0, 1.5 + 0.01 * i, 0.3) for i in range(10)]
    fields = [PointField(name=name, offset=4 * i, datatype=PointField.FLOAT32, count=1) for i, name in enumerate("xyz")]
    data = b"".join(struct.pack("<3f", *point) for point in points)
    return PointCloud2(header=header(t), height=1, width=len(points), fields=fields, point_step=12, row_step=len(data), data=data)


def replay_without_ros(record):
    """With the default build, if the caller has one."""
    program = os.environ.get("WAYAHEAD_STATIC", WAYAHEAD)
    return subprocess.run([program, "replay", record], capture_output=True, text=True, check=True).stdout


def test_scans_of_both_types_are_heeded_and_replayed(ros):
    base, record, markers = Base(ros, TwistStamped), ros.folder / "flight.mcap", ros.listen(MarkerArray, "wayahead/markers")
    node = ros.wayahead(flags=["--record", record], obstacles="true", robot_radius=0.2, **{"scan.timeout": 2}, **DRIVE)
    ros.stand(1.2, 0)
    assert ros.diagnosis("no publisher on /scan").level == DiagnosticStatus.ERROR and base.x == 0
    blind = ros.stream(LaserScan, "scan", lambda t: laser(base, t), 10, BEST_EFFORT)
    ros.stream(TFMessage, "/tf", lambda t: link("odom", "base_link", base.x, base.y, t), 30)
    ros.stream(PointCloud2, "scan_2", cloud, 10)
    ros.wait(lambda: base.stands_at(1.2, 0))
    ros.wait(lambda: value(ros.diagnosis("tracking"), "range sensors") == "2")
    seen = next(m for m in markers[-1].markers if m.ns == "obstacles").points
    assert any(abs(p.x - WALL) < 0.1 for p in seen) and any(math.hypot(p.x - 1, p.y - 1.55) < 0.15 for p in seen)
    assert any(m.ns == "plan" for array in markers for m in array.markers)
    blind()
    assert ros.diagnosis("scan").level == DiagnosticStatus.ERROR
    assert node.interrupt() == 0
    assert "identical to the live run" in replay_without_ros(record)
    with record.open("rb") as file:
        summary = make_reader(file).get_summary()
    types = {channel.topic: summary.schemas[channel.schema_id].name.split("/")[-1] for channel in summary.channels.values()}
    assert len(types) == len(summary.channels), "ros2 bag play cannot publish two types on a topic"
    assert (types["/scan"], types["/scan_2"]) == ("LaserScan", "PointCloud2")
    assert "TwistStamped" in (types["/cmd_vel"], types.get("/cmd_vel/TwistStamped"))


def test_goals_and_changes_replay_after_a_kill_and_other_tools_read_them(ros):
    base, record = Base(ros), ros.folder / "flight.mcap"
    ros.advertise(TFMessage, "/tf_static", LATCHED).publish(link("odom", "dock", 30, 1))
    node = ros.wayahead(flags=["--record", record], **DRIVE)
    paths, objects = Client(ros, FollowPath, "follow_path"), Client(ros, FollowObject, "follow_object")
    ros.stand(40, -1)
    ros.stand(50, 3, "person")
    base.await_driving()
    for act in [
        lambda: paths.send(path=straight(base.x, 20)),
        lambda: ros.advertise(SpeedLimit, "speed_limit", LATCHED).publish(SpeedLimit(speed_limit=0.3)),
        lambda: objects.send(tracked_frame="dock"),
        lambda: ros.call(SetParameters, "wayahead/set_parameters", parameters=[Parameter("w_max", value=0.5).to_parameter_msg()]),
        lambda: objects.send(pose_topic="person"),
        lambda: (ros.enable(False), ros.enable(True)),
        lambda: ros.call(Trigger, "wayahead/reset"),
    ]:
        act()
        ros.sleep(0.7)
    node.popen.send_signal(signal.SIGSTOP)  # until it is not in the middle of a flush
    while not record.read_bytes().endswith(b"MCAP0\r\n"):
        node.popen.send_signal(signal.SIGCONT)
        ros.sleep(0.05)
        node.popen.send_signal(signal.SIGSTOP)
    node.popen.kill()
    node.popen.wait()
    assert "identical to the live run" in replay_without_ros(record)

    with record.open("rb") as file:
        indexed = list(make_reader(file, validate_crcs=True, decoder_factories=[DecoderFactory()]).iter_decoded_messages())
    with record.open("rb") as file:
        assert len(list(NonSeekingReader(file, validate_crcs=True).iter_messages())) == len(indexed)
    with AnyReader([record]) as reader:
        theirs = [(c.topic, reader.deserialize(data, c.msgtype)) for c, _, data in reader.messages()]
    for messages in theirs, [(channel.topic, message) for _, channel, _, message in indexed]:
        assert len(messages) == len(indexed)
        assert {m.data for topic, m in messages if topic == "/wayahead/retarget"} == {"", "dock"}
        assert ["v_max: 0.3\n" in m.data for topic, m in messages if topic == "/wayahead/settings"] == [False, True, True]
        assert {speed for _, speed in base.commands[:100]} <= {m.linear.x for topic, m in messages if topic == "/cmd_vel"}
        assert [m.data for topic, m in messages if topic == "/wayahead/enable"] == [False, True]
