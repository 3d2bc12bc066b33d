"""It shares the robot with teleop and with other nodes."""

import signal
from itertools import pairwise

import pytest
from geometry_msgs.msg import PoseArray, PoseStamped, Twist, Vector3
from rig import DRIVE, Base, header, pose
from std_srvs.srv import Trigger


class Mux:
    """Chooses as twist_mux does: an input passes unless one of higher priority has spoken within the time-out."""

    def __init__(self, ros, *topics):
        self.ros, self.heard, self.output = ros, [0.0] * len(topics), ros.advertise(Twist, "cmd_vel")
        for rank, topic in enumerate(topics):
            ros.node.create_subscription(Twist, topic, lambda twist, rank=rank: self.offer(rank, twist), 10)

    def offer(self, rank, twist):
        self.heard[rank] = self.ros.now()
        if all(self.heard[rank] - heard > 0.5 for heard in self.heard[:rank]):
            self.output.publish(twist)


def test_teleop_gets_the_base_while_there_is_nothing_to_follow(ros):
    base, states = Base(ros), ros.states()
    Mux(ros, "follower", "teleop")
    ros.stream(Twist, "teleop", lambda _: Twist(linear=Vector3(x=-0.1)))
    node, ours = ros.wayahead("-r", "cmd_vel:=follower", start_disabled="true", timeout=1, **DRIVE), ros.listen(Twist, "follower")

    def await_teleop(state):
        ros.wait(lambda: states and states[-1] == state)
        ros.wait(lambda: len(base.commands) > 40 and all(speed == -0.1 for _, speed in base.commands[-40:]))

    leave = ros.stand(100, 0)
    await_teleop("stopped")
    ros.enable(True)
    base.await_driving()
    assert states[-1] == "tracking"
    leave()
    await_teleop("lost")
    ours.clear()
    ros.enable(False)
    assert node.interrupt() == 0
    ros.sleep(0.3)
    assert ours == []


def test_zeros_go_on_if_asked_for(ros):
    base = Base(ros)
    ros.wayahead(cmd_vel_idle="zero", **DRIVE)
    ros.wait(lambda: base.commands and base.commands[-1][0] - base.commands[0][0] > 2)
    assert {speed for _, speed in base.commands} == {0}


def test_rate_is_a_ceiling_but_a_stop_goes_at_once(ros):
    base, waypoints = Base(ros), ros.listen(PoseStamped, "waypoint")
    ros.wayahead(rate=2, **DRIVE)
    ros.stand(100, 0, rate=200)
    base.await_driving(0.1)
    base.commands.clear()
    ros.wait(lambda: len(base.commands) == 5)
    assert base.commands[-1][0] - base.commands[0][0] > 1.7
    waypoints.clear()
    ros.wait(lambda: waypoints)
    ros.enable(False)
    base.await_rest()
    ros.wait(lambda: len(waypoints) > 1)
    stamps = [w.header.stamp.sec + w.header.stamp.nanosec / 1e9 for w in waypoints]
    assert min(b - a for a, b in pairwise(stamps)) < 0.49


def test_reset_chooses_anew(ros):
    people, waypoints = [pose(3, 0)], ros.listen(PoseStamped, "waypoint")
    ros.wayahead(v_max=5, start="[0.0, 0.0]")
    ros.stream(PoseArray, "target", lambda t: PoseArray(header=header(t), poses=people))
    ros.wait(lambda: waypoints and waypoints[-1].pose.position.x > 2.95)
    people.append(pose(1, 0))
    ros.sleep(1)
    assert waypoints[-1].pose.position.x > 2.95
    assert ros.call(Trigger, "wayahead/reset").success
    ros.wait(lambda: abs(waypoints[-1].pose.position.x - 1) < 0.05)


@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGTERM, signal.SIGTSTP])
def test_a_signal_stops_the_robot(ros, ending):
    base, node = Base(ros), ros.wayahead(**DRIVE)
    ros.stand(100, 0)
    base.await_driving()
    node.popen.send_signal(ending)
    base.await_rest()
    assert node.popen.wait(10) == 0
    ros.wait(lambda: "wayahead" not in ros.node.get_node_names(), 10)
