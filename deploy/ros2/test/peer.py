"""A peer in a process of its own, to be killed or frozen: "target" publishes, and any other name subscribes."""

import sys
import time

import rclpy
from geometry_msgs.msg import PoseStamped, Twist
from rig import header, pose

rclpy.init()
node = rclpy.create_node(sys.argv[1])
if sys.argv[1] == "target":
    target = node.create_publisher(PoseStamped, "target", 10)
    node.create_timer(0.05, lambda: target.publish(PoseStamped(header=header(time.time()), pose=pose(1, 1))))
else:
    node.create_subscription(Twist, "cmd_vel", lambda _: print("cmd_vel", flush=True), 10)
    node.create_subscription(PoseStamped, "waypoint", lambda _: print("waypoint", flush=True), 10)
rclpy.spin(node)
