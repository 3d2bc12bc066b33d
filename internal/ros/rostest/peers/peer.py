"""A rospy peer for tests. Its first argument is its role:

circle  publishes `target` on a 2 m circle at 1 m/s, at ~rate Hz and ~delay seconds late
echo    prints "pose SECONDS X Y" for each `waypoint`
relay   republishes `target` as `waypoint`
robot   is a holonomic base: obeys `cmd_vel`, prints "command VX VY WZ", and publishes `odom`
"""

import math
import sys

import rospy
from geometry_msgs.msg import PoseStamped, Twist
from nav_msgs.msg import Odometry


def circle() -> None:
    target = rospy.Publisher("target", PoseStamped, queue_size=10)
    rate = rospy.Rate(rospy.get_param("~rate", 10))
    delay = rospy.Duration(rospy.get_param("~delay", 0.1))
    while not rospy.is_shutdown():
        pose = PoseStamped()
        pose.header.stamp, pose.header.frame_id = rospy.Time.now() - delay, "odom"
        angle = pose.header.stamp.to_sec() / 2
        pose.pose.position.x, pose.pose.position.y = 2 * math.cos(angle), 2 * math.sin(angle)
        pose.pose.orientation.w = 1
        target.publish(pose)
        rate.sleep()


def echo() -> None:
    def show(pose: PoseStamped) -> None:
        print("pose", pose.header.stamp.to_sec(), pose.pose.position.x, pose.pose.position.y)

    rospy.Subscriber("waypoint", PoseStamped, show, tcp_nodelay=True)
    rospy.spin()


def relay() -> None:
    # With no queue, rospy writes on the thread that read: its quickest way.
    waypoint = rospy.Publisher("waypoint", PoseStamped, tcp_nodelay=True, queue_size=None)
    rospy.Subscriber("target", PoseStamped, waypoint.publish, tcp_nodelay=True)
    rospy.spin()


def robot() -> None:
    period = 0.02
    state = Odometry(child_frame_id="base_link")
    state.header.frame_id, state.pose.pose.orientation.w = "odom", 1

    def obey(command: Twist) -> None:
        state.twist.twist.linear = command.linear
        print("command", command.linear.x, command.linear.y, command.angular.z)

    rospy.Subscriber("cmd_vel", Twist, obey, tcp_nodelay=True)
    odom = rospy.Publisher("odom", Odometry, queue_size=10)
    rate = rospy.Rate(1 / period)
    while not rospy.is_shutdown():
        state.header.stamp = rospy.Time.now()
        state.pose.pose.position.x += state.twist.twist.linear.x * period
        state.pose.pose.position.y += state.twist.twist.linear.y * period
        odom.publish(state)
        rate.sleep()


if __name__ == "__main__":
    role = sys.argv[1]
    rospy.init_node(role, anonymous=True)
    {"circle": circle, "echo": echo, "relay": relay, "robot": robot}[role]()
