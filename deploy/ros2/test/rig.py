"""What the tests share: an rclpy node, wayahead processes beside it, and a robot's base."""

import math
import os
import signal
import subprocess
import time

import rclpy
from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import Pose, PoseStamped, TransformStamped, Twist, TwistStamped
from nav_msgs.msg import Odometry, Path
from rclpy.action import ActionClient
from rclpy.executors import SingleThreadedExecutor
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy
from rclpy.time import Time
from std_msgs.msg import Header, String
from std_srvs.srv import SetBool
from tf2_msgs.msg import TFMessage

WAYAHEAD = os.environ["WAYAHEAD"]
# For what should happen at once. It is generous because the machine may be busy.
PATIENCE = 40

RELIABLE = QoSProfile(depth=50)
BEST_EFFORT = QoSProfile(depth=5, reliability=ReliabilityPolicy.BEST_EFFORT)
LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)

# A base that stalls for a moment with the machine is not what most tests are about.
DRIVE = {"drive": "diff", "odom_timeout": 2}


def header(t, frame="odom"):
    return Header(stamp=Time(nanoseconds=round(t * 1e9)).to_msg(), frame_id=frame)


def seconds(stamp):
    return stamp.sec + stamp.nanosec / 1e9


def pose(x, y, yaw=0.0):
    p = Pose()
    p.position.x, p.position.y = float(x), float(y)
    p.orientation.z, p.orientation.w = math.sin(yaw / 2), math.cos(yaw / 2)
    return p


def straight(start, end, y=0.0, frame="odom"):
    """A path along x."""
    poses = [PoseStamped(pose=pose(start + (end - start) * i / 40, y)) for i in range(41)]
    return Path(header=Header(frame_id=frame), poses=poses)


def link(parent, child, x, y, t=0.0, z=0.0):
    transform = TransformStamped(header=header(t, parent), child_frame_id=child)
    at = transform.transform.translation
    at.x, at.y, at.z = float(x), float(y), float(z)
    return TFMessage(transforms=[transform])


class Process:
    def __init__(self, command, log, env=None):
        self.path = log
        with log.open("w") as output:
            self.popen = subprocess.Popen(command, stdout=output, stderr=output, env=env)

    def log(self):
        return self.path.read_text()

    def megabytes(self):
        with open(f"/proc/{self.popen.pid}/statm") as statm:
            return int(statm.read().split()[1]) * os.sysconf("SC_PAGE_SIZE") / 2**20

    def interrupt(self):
        self.popen.send_signal(signal.SIGINT)
        return self.popen.wait(PATIENCE)


class Graph:
    """The test's own node. Its callbacks run while the test waits."""

    def __init__(self, folder):
        self.folder, self.processes, self.now = folder, [], time.time
        self.context = rclpy.Context()
        rclpy.init(context=self.context)
        self.node = rclpy.create_node("test", context=self.context, start_parameter_services=False)
        self.executor = SingleThreadedExecutor(context=self.context)
        self.executor.add_node(self.node)
        self.reports = self.listen(DiagnosticArray, "/diagnostics")

    def close(self):
        for process in self.processes:
            process.popen.kill()
            process.popen.wait()
            print(process.popen.args[:9], process.log()[-4000:], sep="\n")  # pytest shows it after a failure
        self.executor.shutdown()
        self.node.destroy_node()
        rclpy.shutdown(context=self.context)

    def spawn(self, *command, env=None):
        self.processes.append(Process(command, self.folder / f"{len(self.processes)}.log", env))
        return self.processes[-1]

    def wayahead(self, *arguments, flags=(), env=None, **parameters):
        given = [word for name, value in parameters.items() for word in ("-p", f"{name}:={value}")]
        return self.spawn(WAYAHEAD, *flags, "--ros-args", *arguments, *given, env=env)

    def wait(self, condition, patience=PATIENCE):
        """Returns the condition's first value that is true."""
        __tracebackhide__ = True
        deadline = time.monotonic() + patience
        while not (value := condition()):
            assert time.monotonic() < deadline, f"waited {patience} s in vain"
            self.executor.spin_once(0.005)
        return value

    def sleep(self, duration):
        end = time.monotonic() + duration
        self.wait(lambda: time.monotonic() > end, duration + PATIENCE)

    def finish(self, future):
        self.wait(future.done)
        return future.result()

    def listen(self, kind, topic, qos=RELIABLE):
        messages = []
        self.node.create_subscription(kind, topic, messages.append, qos)
        return messages

    def advertise(self, kind, topic, qos=RELIABLE):
        return self.node.create_publisher(kind, topic, qos)

    def stream(self, kind, topic, make, rate=20, qos=RELIABLE):
        """Publishes make(now) until the function that it returns is called."""
        publisher = self.advertise(kind, topic, qos)
        timer = self.node.create_timer(1 / rate, lambda: publisher.publish(make(self.now())))
        return lambda: (self.node.destroy_timer(timer), self.node.destroy_publisher(publisher))

    def stand(self, x, y, topic="target", frame="odom", **options):
        """Publishes somebody who stands there."""
        return self.stream(PoseStamped, topic, lambda t: PoseStamped(header=header(t, frame), pose=pose(x, y)), **options)

    def call(self, kind, name, **fields):
        client = self.node.create_client(kind, name)
        self.wait(client.service_is_ready)
        try:
            return self.insist(lambda: client.call_async(kind.Request(**fields)))
        finally:
            self.node.destroy_client(client)

    def insist(self, ask):
        """DDS may lose the answer to a client that it has only just met."""
        for _ in range(PATIENCE // 4):
            answer = ask()
            self.executor.spin_until_future_complete(answer, 4)
            if answer.done():
                return answer.result()
        raise AssertionError("no answer")

    def enable(self, on):
        assert self.call(SetBool, "wayahead/enable", data=on).success

    def diagnosis(self, words):
        """Waits for a report with those words."""
        self.reports.clear()
        return self.wait(lambda: self.reports and words in self.reports[-1].status[0].message and self.reports[-1].status[0])

    def states(self):
        heard = []
        self.node.create_subscription(String, "wayahead/state", lambda m: heard.append(m.data), LATCHED)
        return heard


def value(status, key):
    return next(pair.value for pair in status.values if pair.key == key)


class Base:
    """An ideal differential drive, which goes on with its last command."""

    def __init__(self, ros, kind=Twist, topic="cmd_vel"):
        self.ros, self.time, self.stuck = ros, ros.now(), False
        self.x = self.y = self.yaw = self.speed = self.turn = 0.0
        self.commands = []  # (when, speed)
        self.motors = ros.node.create_subscription(kind, topic, self.obey, RELIABLE)
        self.stop_odometry = ros.stream(Odometry, "odom", self.advance, 30)

    def obey(self, command):
        twist = command.twist if isinstance(command, TwistStamped) else command
        self.commands.append((self.ros.now(), twist.linear.x))
        if not self.stuck:
            self.speed, self.turn = twist.linear.x, twist.angular.z

    def advance(self, now):
        elapsed, self.time = now - self.time, now
        self.yaw += self.turn * elapsed
        self.x += self.speed * elapsed * math.cos(self.yaw)
        self.y += self.speed * elapsed * math.sin(self.yaw)
        odometry = Odometry(header=header(now), child_frame_id="base_link")
        odometry.pose.pose = pose(self.x, self.y, self.yaw)
        odometry.twist.twist.linear.x, odometry.twist.twist.angular.z = self.speed, self.turn
        return odometry

    def stands_at(self, x, y):
        return math.hypot(self.x - x, self.y - y) < 0.12 and abs(self.speed) < 0.03

    def await_driving(self, speed=0.3):
        self.ros.wait(lambda: self.speed > speed)

    def await_rest(self):
        self.ros.wait(lambda: self.speed == 0)


class Client:
    """A client of one of Nav2's actions."""

    def __init__(self, ros, kind, name):
        self.ros, self.kind, self.feedback = ros, kind, []
        self.client = ActionClient(ros.node, kind, name)
        ros.wait(self.client.server_is_ready)

    def send(self, **fields):
        goal = self.ros.insist(lambda: self.client.send_goal_async(self.kind.Goal(**fields), lambda m: self.feedback.append(m.feedback)))
        assert goal.accepted
        return goal

    def outcome(self, goal):
        return self.ros.insist(goal.get_result_async)
