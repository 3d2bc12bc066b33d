"""It connects untuned, and says why when it cannot."""

import array
import math
import os
import signal
import sys
import time
from itertools import pairwise

import pytest
from diagnostic_msgs.msg import DiagnosticStatus
from geometry_msgs.msg import PointStamped, PoseArray, PoseStamped, PoseWithCovarianceStamped, TransformStamped, Twist, TwistStamped
from nav_msgs.msg import Odometry, Path
from rcl_interfaces.msg import Log
from rclpy.qos import QoSProfile
from rclpy.serialization import serialize_message
from rig import BEST_EFFORT, DRIVE, LATCHED, RELIABLE, Base, header, link, pose, seconds, straight, value
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import PointCloud2
from std_msgs.msg import String
from tf2_msgs.msg import TFMessage
from visualization_msgs.msg import Marker, MarkerArray


def target(kind, t, x, y):
    at = pose(x, y)
    if kind is TransformStamped:
        return link("odom", "person", x, y, t).transforms[0]
    if kind is MarkerArray:
        return MarkerArray(markers=[target(Marker, t, x, y)])
    message = kind(header=header(t))
    if kind is PointStamped:
        message.point = at.position
    elif kind is PoseArray:
        message.poses = [at]
    elif kind is Marker:
        message.type, message.pose, message.text = Marker.SPHERE, at, "somebody"
    elif kind is PoseStamped:
        message.pose = at
    else:
        message.pose.pose = at
    return message


def await_waypoint(ros, waypoints, x, y):
    ros.wait(lambda: waypoints and math.hypot(waypoints[-1].pose.position.x - x, waypoints[-1].pose.position.y - y) < 0.02)


def test_one_node_follows_each_type_in_turn(ros):
    ros.wayahead(v_max=5)
    waypoints = ros.listen(PoseStamped, "waypoint")
    kinds = [Odometry, PoseStamped, PointStamped, PoseWithCovarianceStamped, TransformStamped, PoseArray, Marker, MarkerArray]
    for i, kind in enumerate(kinds):
        x = 1 + 0.1 * i
        leave = ros.stream(kind, "target", lambda t, kind=kind, x=x: target(kind, t, x, 2), qos=[RELIABLE, BEST_EFFORT][i % 2])
        await_waypoint(ros, waypoints, x, 2)
        leave()


def test_a_killed_publisher_gives_way_to_one_of_another_type(ros):
    ros.wayahead(v_max=5)
    waypoints = ros.listen(PoseStamped, "waypoint")
    first = ros.spawn(sys.executable, "peer.py", "target")
    await_waypoint(ros, waypoints, 1, 1)
    ros.wait(lambda: ros.node.count_publishers("target") == 1)
    first.popen.kill()
    ros.stream(PointStamped, "target", lambda t: target(PointStamped, t, 2, 1))
    await_waypoint(ros, waypoints, 2, 1)
    assert ros.node.count_publishers("target") == 2, "it waited for the dead one to leave the graph"


def test_a_best_effort_publisher_is_heard_beside_a_reliable_one(ros):
    ros.wayahead()
    ros.advertise(PoseStamped, "target")

    def reliability():
        return [s.qos_profile.reliability for s in ros.node.get_subscriptions_info_by_topic("target")]

    ros.wait(lambda: reliability() == [RELIABLE.reliability])
    ros.stand(1, 1, qos=BEST_EFFORT)
    ros.diagnosis("tracking")


def test_a_frozen_subscriber_holds_nobody_up(ros):
    base, listener = Base(ros), ros.spawn(sys.executable, "peer.py", "listener")
    node = ros.wayahead(**DRIVE)
    ros.stand(100, 0)
    waypoints = ros.listen(PoseStamped, "waypoint")
    ros.wait(lambda: "cmd_vel" in listener.log() and "waypoint" in listener.log() and waypoints)
    listener.popen.send_signal(signal.SIGSTOP)
    waypoints.clear()
    ros.sleep(12)  # to fill its queues in shared memory
    gaps = sorted(seconds(b.header.stamp) - seconds(a.header.stamp) for a, b in pairwise(waypoints))
    assert len(gaps) > 12 * 30 and gaps[-1] < 0.5
    assert base.speed > 0.3 and node.interrupt() == 0
    base.await_rest()


@pytest.mark.parametrize("qos", [LATCHED, RELIABLE, BEST_EFFORT], ids=["latched", "plain", "best effort"])
def test_a_path_is_taken_once(ros, qos):
    base, path = Base(ros), ros.advertise(Path, "path", qos)
    ros.advertise(TFMessage, "/tf_static", LATCHED).publish(link("odom", "site", 0.5, 0))
    record = ros.folder / "flight.mcap"
    if qos is LATCHED:
        path.publish(straight(-0.5, 0.2, frame="site"))
    node = ros.wayahead(flags=["--record", record], **DRIVE)
    if qos is not LATCHED:
        ros.wait(path.get_subscription_count)
        ros.sleep(1.5)
        path.publish(straight(-0.5, 0.2, frame="site"))
    ros.wait(lambda: base.stands_at(0.7, 0))
    ros.advertise(Path, "path", BEST_EFFORT)
    path.publish(straight(0.2, 1, frame="site"))
    ros.wait(lambda: base.stands_at(1.5, 0))
    node.interrupt()
    assert record.read_bytes().count(b"site\0") == 1 + 2  # the transform, and the paths


def test_cmd_vel_has_its_subscribers_type(ros):
    ros.wayahead(**DRIVE)
    base = Base(ros, TwistStamped, "elsewhere")
    ros.stand(100, 0)
    assert ros.diagnosis("nobody subscribes to /cmd_vel").level == DiagnosticStatus.WARN
    for kind in [TwistStamped, Twist, TwistStamped]:
        motors = ros.node.create_subscription(kind, "cmd_vel", base.obey, RELIABLE)
        base.speed = 0.0
        base.await_driving(0.01)
        ros.node.destroy_subscription(motors)


def test_a_viewer_has_no_say_in_the_type_of_cmd_vel(ros):
    base, viewer = Base(ros, TwistStamped, "elsewhere"), ros.spawn(sys.executable, "peer.py", "foxglove_bridge")
    ros.wayahead(**DRIVE)
    ros.stand(100, 0)
    ros.wait(lambda: "cmd_vel" in viewer.log())
    assert ros.diagnosis("nobody subscribes to /cmd_vel").level == DiagnosticStatus.WARN
    ros.node.create_subscription(TwistStamped, "cmd_vel", base.obey, RELIABLE)
    base.await_driving()
    assert ros.diagnosis("tracking").level == DiagnosticStatus.OK


def test_a_base_that_another_subscriber_locks_out_is_reported(ros):
    base, dashboard = Base(ros, TwistStamped, "elsewhere"), ros.spawn(sys.executable, "peer.py", "dashboard")
    ros.wayahead(**DRIVE)
    ros.stand(100, 0)
    ros.wait(lambda: "cmd_vel" in dashboard.log())
    ros.diagnosis("tracking")
    ros.node.create_subscription(TwistStamped, "cmd_vel", base.obey, RELIABLE)
    report = ros.diagnosis("wrong type on /cmd_vel: /test subscribes to")
    assert report.level == DiagnosticStatus.WARN and "cmd_vel_stamped" in report.message


def test_cmd_vel_is_stamped_by_the_bases_clock_to_the_last(ros):
    ros.now = lambda: time.time() - 7200
    base, ages = Base(ros, TwistStamped), []
    ros.node.create_subscription(TwistStamped, "cmd_vel", lambda m: ages.append(ros.now() - seconds(m.header.stamp)), RELIABLE)
    node = ros.wayahead(**DRIVE)
    ros.stand(100, 0)
    base.await_driving()
    ros.wait(lambda: "the base's clock is 7200" in node.log())
    report = ros.diagnosis("tracking")
    assert abs(float(value(report, "base clock offset (s)")) + 7200) < 2 and any("the base's clock" in pair.value for pair in report.values)
    ages.clear()
    assert node.interrupt() == 0
    base.await_rest()
    ros.sleep(0.2)
    assert -0.01 < min(ages) and max(ages) < 60


def test_a_cloud_over_the_limit_is_named(ros):
    Base(ros)
    ros.wayahead(obstacles="true", robot_radius=0.2, **DRIVE)
    ros.stand(100, 0)
    cloud = serialize_message(PointCloud2(data=array.array("B", bytes(17 << 20))))
    ros.stream(PointCloud2, "scan", lambda _: cloud, 1)
    assert "voxel filter" in ros.diagnosis("the messages on /scan are too large: the limit is 16 MiB").message


def test_what_is_given_overrules_the_graph_and_a_mismatch_is_named(ros):
    Base(ros, TwistStamped)
    overrides = {
        "qos_overrides./target.subscription.reliability": "reliable",
        "qos_overrides./waypoint.publisher.reliability": "best_effort",
    }
    node = ros.wayahead(cmd_vel_stamped="false", **overrides, **DRIVE)
    ros.stand(100, 0, qos=BEST_EFFORT)
    ros.diagnosis("cannot hear /test on /target, as it does not offer reliability: reliable")
    ros.stand(100, 0)
    ros.diagnosis("wrong type on /cmd_vel: /test subscribes to geometry_msgs/msg/TwistStamped")
    ros.listen(PoseStamped, "waypoint")
    ros.wait(lambda: "/test cannot hear /waypoint, as it asks for reliability: reliable" in node.log())


def test_a_wrong_type_and_a_truncated_message_each_get_one_line(ros):
    node = ros.wayahead()
    leave = ros.stream(String, "target", lambda _: String(data="over here"))
    ros.diagnosis("wrong type on /target: /test publishes std_msgs/msg/String")
    ros.wait(lambda: "WARN  wrong type" in node.log())
    leave()
    leave = ros.stream(PoseStamped, "target", lambda t: serialize_message(target(PoseStamped, t, 1, 1))[:40])
    assert int(value(ros.diagnosis("malformed"), "messages undecodable")) > 0
    leave()
    ros.stand(1, 1)
    ros.diagnosis("tracking")
    ros.wait(lambda: "WARN  dropped a message" in node.log())
    assert node.log().count("WARN  wrong type") == node.log().count("the message ends before its last field") == 1


def test_a_missing_package_costs_only_its_feature(ros):
    base = Base(ros)
    bare = ":".join(folder for folder in os.environ["LD_LIBRARY_PATH"].split(":") if "/overlays/" not in folder)
    node = ros.wayahead(env=os.environ | {"LD_LIBRARY_PATH": bare}, **DRIVE)
    ros.stand(100, 0)
    base.await_driving()
    assert node.log().count("nav2_msgs is not installed") == 1
    assert "tf2_msgs" not in node.log(), "nobody needs it yet"
    ros.stream(TFMessage, "/tf", lambda t: link("odom", "base_link", base.x, base.y, t))
    ros.wait(lambda: "cannot read /tf from /test: tf2_msgs is not installed" in node.log())


def test_names_logs_and_markers_in_a_namespace(ros):
    ros.wayahead("-r", "__ns:=/left", "-r", "__node:=shadow", "-r", "target:=/person", "-p", "zones.keep_out:='[[5, 5, 1]]'")
    markers = ros.listen(MarkerArray, "/left/shadow/markers")
    ros.stand(1, 2, "/person")
    assert ros.diagnosis("tracking").name == "left/shadow: control"
    drawn = ros.wait(lambda: markers and len(markers[-1].markers) == 4 and {m.ns: m for m in markers[-1].markers})
    assert (drawn["keep_out"].scale.x, drawn["target"].pose.position.y, drawn["optimum"].lifetime.sec) == (2, 2, 1)
    log = ros.listen(Log, "/rosout", QoSProfile(depth=100, durability=LATCHED.durability))
    started = ros.wait(lambda: next((entry for entry in log if entry.name == "left.shadow"), None))
    assert started.level == 20 and "started /left/shadow" in started.msg


def test_it_runs_on_simulated_time(ros):
    ros.wayahead(use_sim_time="true", v_max=5)
    ros.diagnosis("no /clock")
    wall, began = ros.now, ros.now()
    ros.now = lambda: 10 + (wall() - began) / 2
    ros.stream(Clock, "/clock", lambda t: Clock(clock=header(t).stamp), 100, BEST_EFFORT)
    ros.stream(PoseStamped, "target", lambda t: target(PoseStamped, t - 0.2, t - 0.2, 0))
    waypoints = ros.listen(PoseStamped, "waypoint")
    ros.wait(lambda: len(waypoints) > 25 and all(abs(w.pose.position.x - seconds(w.header.stamp)) < 0.02 for w in waypoints[-25:]))
