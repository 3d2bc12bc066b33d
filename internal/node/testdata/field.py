"""What a robot in the field runs beside wayahead, in rospy or rclpy as $ROS_VERSION says.

Its argument names a scene. It prints a line of JSON ten times a second, with what a test needs.
"""

import importlib
import json
import math
import os
import struct
import sys
import threading
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

ROS2 = os.environ.get("ROS_VERSION") == "2"
PERIOD = 0.02

if ROS2:
    import rclpy
    from rclpy.qos import DurabilityPolicy, QoSProfile
else:
    import genpy.dynamic
    import rospy


def kind(name: str) -> Any:
    package, short = name.split("/")
    if ROS2 or package not in ("vision_msgs", "apriltag_ros"):
        return getattr(importlib.import_module(package + ".msg"), short)
    return generated(package)[name]


GENERATED: dict[str, Any] = {}


def generated(package: str) -> Any:
    """Has genpy make the types of a package that Debian lacks."""
    own = {
        "vision_msgs": {
            "vision_msgs/Detection3DArray": "Header header\nDetection3D[] detections",
            "vision_msgs/Detection3D": "Header header\nObjectHypothesisWithPose[] results\n"
            "BoundingBox3D bbox\nsensor_msgs/PointCloud2 source_cloud",
            "vision_msgs/ObjectHypothesisWithPose": "int64 id\nfloat64 score\n"
            "geometry_msgs/PoseWithCovariance pose",
            "vision_msgs/BoundingBox3D": "geometry_msgs/Pose center\ngeometry_msgs/Vector3 size",
        },
        "apriltag_ros": {
            "apriltag_ros/AprilTagDetectionArray": "Header header\nAprilTagDetection[] detections",
            "apriltag_ros/AprilTagDetection": "int32[] id\nfloat64[] size\n"
            "geometry_msgs/PoseWithCovarianceStamped pose",
        },
    }[package]
    if package not in GENERATED:
        top, *nested = own
        parts = [own[top]] + [f"MSG: {name}\n{own[name]}" for name in nested]
        for name in ("geometry_msgs/PoseWithCovarianceStamped", "sensor_msgs/PointCloud2"):
            parts.append(f"MSG: {name}\n{kind(name)._full_text}")
        parts.append(f"MSG: geometry_msgs/Vector3\n{kind('geometry_msgs/Vector3')._full_text}")
        text = ("\n" + "=" * 80 + "\n").join(parts)
        GENERATED[package] = genpy.dynamic.generate_dynamic(top, text)
    return GENERATED[package]


def put(vector: Any, x: float, y: float, z: float = 0) -> None:
    vector.x, vector.y, vector.z = float(x), float(y), float(z)


def turn(quaternion: Any, yaw: float) -> None:
    quaternion.z, quaternion.w = math.sin(yaw / 2), math.cos(yaw / 2)


class Field:
    """A node, and a differential base that obeys cmd_vel."""

    def __init__(self) -> None:
        if ROS2:
            rclpy.init()
            self.node = rclpy.create_node("field")
            threading.Thread(target=rclpy.spin, args=(self.node,), daemon=True).start()
        else:
            rospy.init_node("field", disable_signals=True)
        self.publishers: dict[str, Any] = {}
        self.x = self.y = self.z = self.yaw = self.speed = self.turn_rate = 0.0
        self.seconds, self.tick = 0.0, 0
        self.shown: dict[str, Any] = {}

    def subscribe(self, topic: str, name: str, hear: Callable[[Any], None]) -> None:
        if ROS2:
            self.node.create_subscription(kind(name), topic, hear, 50)
        else:
            rospy.Subscriber(topic, kind(name), hear, tcp_nodelay=True)

    def publish(self, topic: str, message: Any, latch: bool = False) -> None:
        if topic in self.publishers:
            pass
        elif ROS2:
            keep = DurabilityPolicy.TRANSIENT_LOCAL if latch else DurabilityPolicy.VOLATILE
            qos = QoSProfile(depth=10, durability=keep)
            self.publishers[topic] = self.node.create_publisher(type(message), topic, qos)
        else:
            self.publishers[topic] = rospy.Publisher(topic, type(message), queue_size=10, latch=latch)
        self.publishers[topic].publish(message)

    def stamped(self, name: str, frame: str, ahead: float = 0) -> Any:
        message = kind(name)()
        seconds, nanoseconds = divmod(time.time_ns() + int(ahead * 1e9), 10**9)
        stamp, message.header.frame_id = message.header.stamp, frame
        if ROS2:
            stamp.sec, stamp.nanosec = seconds, nanoseconds
        else:
            stamp.secs, stamp.nsecs = seconds, nanoseconds
        return message

    def link(self, parent: str, child: str, place: tuple[float, ...], ahead: float = 0) -> Any:
        """A transform, whose place is x, y, z and yaw."""
        link = self.stamped("geometry_msgs/TransformStamped", parent, ahead)
        link.child_frame_id = child
        put(link.transform.translation, *place[:3])
        turn(link.transform.rotation, place[3])
        return link

    def tf(self, *links: Any, static: bool = False) -> None:
        message = kind("tf2_msgs/TFMessage")(transforms=list(links))
        self.publish("/tf_static" if static else "/tf", message, latch=static)

    def obey(self, topic: str = "cmd_vel") -> None:
        def hear(command: Any) -> None:
            self.speed, self.turn_rate = command.linear.x, command.angular.z
            self.shown["Commands"] = self.shown.get("Commands", 0) + 1

        self.subscribe(topic, "geometry_msgs/Twist", hear)

    def odometry(self, frame: str = "odom", ahead: float = 0) -> Any:
        message = self.stamped("nav_msgs/Odometry", frame, ahead)
        message.child_frame_id = "base_link"
        put(message.pose.pose.position, self.x, self.y, self.z)
        turn(message.pose.pose.orientation, self.yaw)
        message.twist.twist.linear.x, message.twist.twist.angular.z = self.speed, self.turn_rate
        return message

    def locate(self, topic: str = "odom") -> None:
        self.publish(topic, self.odometry())
        self.tf(self.link("odom", "base_link", (self.x, self.y, 0, self.yaw)))

    def target(self, x: float, y: float, frame: str = "odom", topic: str = "target") -> None:
        message = self.stamped("geometry_msgs/PointStamped", frame)
        put(message.point, x, y)
        self.publish(topic, message)

    def show_waypoint(self, namespace: str) -> None:
        def hear(waypoint: Any) -> None:
            position = waypoint.pose.position
            self.shown.setdefault("Waypoints", {})[namespace] = [position.x, position.y]

        self.subscribe(f"/{namespace}/waypoint", "geometry_msgs/PoseStamped", hear)

    def asked(self, what: str) -> bool:
        """Whether the test has made a file of that name."""
        return (Path(sys.argv[2]) / what).exists()

    def run(self, step: Callable[[], None]) -> None:
        last = time.monotonic()
        while True:
            time.sleep(PERIOD)
            elapsed, last = time.monotonic() - last, time.monotonic()
            self.seconds, self.tick = self.seconds + elapsed, self.tick + 1
            self.x += self.speed * math.cos(self.yaw) * elapsed
            self.y += self.speed * math.sin(self.yaw) * elapsed
            self.yaw += self.turn_rate * elapsed
            step()
            if self.tick % 5 == 0:
                base = {"X": self.x, "Y": self.y, "Speed": self.speed, "Seconds": self.seconds}
                print(json.dumps(base | self.shown), flush=True)


def lists(field: Field) -> None:
    """Every kind of list shows id 1 behind the robot, 2 at (2, 1) and 3 at (4, 0)."""
    things = {1: (-1, 0), 3: (4, 0), 2: (2, 1)}
    for namespace in ("poses", "marker", "markers", "boxes", "depthai", "tags"):
        field.show_waypoint(namespace)

    def detection(number: int, in_pixels: bool) -> Any:
        box, result = kind("vision_msgs/Detection3D")(), kind("vision_msgs/ObjectHypothesisWithPose")()
        if ROS2:
            result.hypothesis.class_id = str(number)
        else:
            result.id = number
        put(box.bbox.center.position, *((320, 240) if in_pixels else things[number]))
        put(box.bbox.size, *((80, 200, 0.01) if in_pixels else (0.5, 0.5, 1.8)))
        if in_pixels:
            put(result.pose.pose.position, *things[number])
        box.results = [result]
        return box

    def step() -> None:
        field.publish("odom", field.odometry())
        if field.tick % 5:
            return
        poses, markers = field.stamped("geometry_msgs/PoseArray", "odom"), kind("visualization_msgs/MarkerArray")()
        for number, place in things.items():
            marker = field.stamped("visualization_msgs/Marker", "odom")
            marker.ns, marker.id, marker.type, marker.text = "people", number, marker.CYLINDER, "someone"
            put(marker.pose.position, *place)
            poses.poses.append(marker.pose)
            markers.markers.append(marker)
            field.publish("/marker/target", marker)
        field.publish("/poses/target", poses)
        field.publish("/markers/target", markers)
        for namespace in ("boxes", "depthai"):
            boxes = field.stamped("vision_msgs/Detection3DArray", "odom")
            boxes.detections = [detection(number, namespace == "depthai") for number in things]
            field.publish(f"/{namespace}/target", boxes)
        if not ROS2:
            tags = field.stamped("apriltag_ros/AprilTagDetectionArray", "odom")
            for number, place in things.items():
                tag = kind("apriltag_ros/AprilTagDetection")(id=[number, number + 10], size=[0.1, 0.1])
                put(tag.pose.pose.pose.position, *place)
                tags.detections.append(tag)
            field.publish("/tags/target", tags)

    field.run(step)


def rear_camera(field: Field) -> None:
    """Odometry of a camera that looks back and aside, with the twist in the world's frame. West is ahead."""
    field.yaw = math.pi
    field.obey()
    field.tf(field.link("base_link", "camera", (-0.3, 0, 0, 2.4)), static=True)
    walked = 0.0

    def step() -> None:
        nonlocal walked
        odometry, cos, sin = field.odometry(), math.cos(field.yaw), math.sin(field.yaw)
        odometry.child_frame_id = "camera"
        put(odometry.pose.pose.position, field.x - 0.3 * cos, field.y - 0.3 * sin)
        turn(odometry.pose.pose.orientation, field.yaw + 2.4)
        swing = -0.3 * field.turn_rate
        put(odometry.twist.twist.linear, field.speed * cos - swing * sin, field.speed * sin + swing * cos)
        field.publish("odom", odometry)
        walked = field.seconds if field.x > -0.01 else walked
        target = -1.5 - 0.4 * (field.seconds - walked)
        field.target(target, 0)
        field.shown["Gap"] = math.hypot(field.x - target, field.y)

    field.run(step)


def amcl(field: Field) -> None:
    """A dock at (3, 2) in a map whose transform is stamped a second ahead."""
    field.show_waypoint("dock")
    field.tf(field.link("map", "dock", (3, 2, 0, 0)), static=True)

    def step() -> None:
        field.publish("odom", field.odometry())
        if field.tick % 5 == 0:
            field.tf(field.link("map", "odom", (1, 0, 0, 0), ahead=1))

    field.run(step)


def late_clock(field: Field) -> None:
    field.obey()

    def step() -> None:
        field.publish("odom", field.odometry(ahead=-1))
        field.target(2, 0)

    field.run(step)


def latched_path(field: Field) -> None:
    field.obey()
    path = field.stamped("nav_msgs/Path", "odom")
    for i in range(11):
        path.poses.append(kind("geometry_msgs/PoseStamped")())
        put(path.poses[i].pose.position, i / 10, 0)
    field.publish("path", path, latch=True)
    field.run(field.locate)


def drone(field: Field) -> None:
    """Hovers 20 m from its target, and is flown off by a pilot. Shows the setpoints' worst distance."""
    field.z, located = 3.0, False
    field.shown |= {"Gap": 0.0, "Commands": 0}

    def hear(setpoint: Any) -> None:
        position = setpoint.pose.position
        gap = math.dist((position.x, position.y, position.z), (field.x, field.y, field.z))
        field.shown["Gap"] = max(field.shown["Gap"], gap if located else 1000)
        field.shown["Commands"] += 1
        field.shown["Yaw"] = 2 * math.atan2(setpoint.pose.orientation.z, setpoint.pose.orientation.w)

    field.subscribe("/mavros/setpoint_position/local", "geometry_msgs/PoseStamped", hear)

    def step() -> None:
        nonlocal located
        if field.asked("pilot"):
            field.yaw, field.speed = math.pi, 2.0
        else:
            field.target(20, 0, frame="map", topic="/person")
        if located := field.asked("odometry"):
            field.publish("/mavros/local_position/odom", field.odometry("map"))

    field.run(step)


def sensors(field: Field) -> None:
    """A laser that hangs upside down sees a post on the left. A camera sees a low kerb 1.5 m ahead."""
    field.obey()
    laser = field.link("base_link", "laser", (0, 0, 0.4, 0))
    laser.transform.rotation.x, laser.transform.rotation.w = 1.0, 0.0
    field.tf(laser, field.link("base_link", "camera", (0, 0, 0.5, 0)), static=True)

    def hear(markers: Any) -> None:
        for marker in markers.markers:
            if marker.ns == "obstacles":
                field.shown["Obstacles"] = [[point.x, point.y] for point in marker.points]

    field.subscribe("/wayahead/markers", "visualization_msgs/MarkerArray", hear)

    def scan() -> Any:
        message = field.stamped("sensor_msgs/LaserScan", "laser")
        message.angle_min, message.angle_max, message.angle_increment = -math.pi, math.pi, math.pi / 180
        message.range_max, ranges = 10.0, []
        distance, towards = math.hypot(field.x, 2 - field.y), math.atan2(2 - field.y, -field.x)
        for i in range(361):
            off = math.remainder(field.yaw - math.radians(i - 180) - towards, math.tau)
            ranges.append(distance if abs(off) < 0.1 else math.inf)
        message.ranges = ranges
        return message

    def cloud() -> Any:
        message, data = field.stamped("sensor_msgs/PointCloud2", "camera"), bytearray()
        for left in range(-60, 61):
            forward = math.cos(field.yaw) - left / 80 * math.sin(field.yaw)
            to_kerb = (1.5 - field.x) / max(forward, 1e-9)
            for down in range(2, 30):
                slope = down / 40
                depth = to_kerb if 0.25 <= slope * to_kerb <= 0.5 else 0.5 / slope
                data += struct.pack("<fff", depth, depth * left / 80, -depth * slope)
        point_field = kind("sensor_msgs/PointField")
        message.fields = [point_field(name=n, offset=4 * i, datatype=7, count=1) for i, n in enumerate("xyz")]
        message.height, message.width, message.point_step = 1, len(data) // 12, 12
        message.row_step, message.data = len(data), bytes(data)
        return message

    def step() -> None:
        field.locate()
        if field.asked("target"):
            field.target(0.8, 0)
        if field.tick % 5 == 0:
            field.publish("scan", scan())
        if field.tick % 5 == 2 and not field.asked("unplug"):
            # One topic of ROS 2 has one type, and rospy allows a node no more.
            field.publish("scan_2", cloud())

    field.run(step)


def legs(field: Field) -> None:
    """A laser that faces backwards sees someone walk off from in front of the robot, and someone stand to its left."""
    field.obey()
    field.tf(field.link("base_link", "laser", (0, 0, 0.3, math.pi)), static=True)
    walked = 0.0

    def hear(people: Any) -> None:
        field.shown["People"] = [[pose.position.x, pose.position.y] for pose in people.poses]

    field.subscribe("/wayahead/people", "geometry_msgs/PoseArray", hear)

    def scan() -> Any:
        message = field.stamped("sensor_msgs/LaserScan", "laser")
        message.angle_min, message.angle_max, message.angle_increment = -math.pi, math.pi, math.pi / 180
        message.range_max, ranges = 10.0, [math.inf] * 361
        for x, y in ((1.2 + walked, 0.1), (1.2 + walked, -0.1), (0.9, 2), (1.1, 2)):
            distance, towards = math.hypot(x - field.x, y - field.y), math.atan2(y - field.y, x - field.x)
            for i in range(361):
                off = math.remainder(field.yaw + math.radians(i) - towards, math.tau)
                if abs(off) < 1 and (aside := abs(distance * math.sin(off))) < 0.06:
                    ranges[i] = min(ranges[i], distance * math.cos(off) - math.sqrt(0.06**2 - aside**2))
        message.ranges = ranges
        return message

    def step() -> None:
        nonlocal walked
        field.locate()
        if field.asked("walk"):
            walked = min(walked + 0.6 * PERIOD, 1.3)
        if field.tick % 5 == 0:
            field.publish("scan", scan())
        if field.tick % 25 == 0 and field.asked("select"):
            field.target(1.2, 2.1, topic="/wayahead/select")

    field.run(step)


def unknown_names(field: Field) -> None:
    """A robot on which no topic has wayahead's name, with a person 2.5 m ahead."""
    field.obey("/base/cmd_vel")
    field.tf(field.link("base_link", "camera", (0.2, 0, 0.5, 0)), static=True)

    def step() -> None:
        field.locate("/base/odom")
        if field.tick % 5 == 0:
            field.target(9, 9, topic="/goal")
            people = field.stamped("geometry_msgs/PoseArray", "camera", ahead=-0.06)
            people.poses = [kind("geometry_msgs/Pose")() for _ in range(2)]
            put(people.poses[0].position, 6 - field.x, 2)
            put(people.poses[1].position, 2.3 - field.x, 0)
            field.publish("/detector/people", people)

    field.run(step)


if __name__ == "__main__":
    scenes = (lists, rear_camera, amcl, late_clock, latched_path, drone, sensors, legs, unknown_names)
    {scene.__name__: scene for scene in scenes}[sys.argv[1]](Field())
