"""Serves move_base's action as it does: a plan for each goal, and no word of a cancelled one.

It sends itself a goal, and cancels that once the robot is 0.3 m on its way.
"""

import actionlib
import rospy
from geometry_msgs.msg import PoseStamped
from move_base_msgs.msg import MoveBaseAction, MoveBaseGoal
from nav_msgs.msg import Odometry, Path


def execute(_: MoveBaseGoal) -> None:
    path = Path(poses=[PoseStamped() for _ in range(201)])
    path.header.frame_id = "odom"
    for i, pose in enumerate(path.poses):
        pose.pose.position.x = i / 2
    plan.publish(path)
    while not server.is_preempt_requested():
        rospy.sleep(0.02)
    server.set_preempted()
    rospy.sleep(0.1)
    plan.publish(path)  # The planner's thread was still at work.
    print("cancelled")


rospy.init_node("move_base")
plan = rospy.Publisher("~NavfnROS/plan", Path, queue_size=1)
server = actionlib.SimpleActionServer("move_base", MoveBaseAction, execute, auto_start=False)
server.start()
client = actionlib.SimpleActionClient("move_base", MoveBaseAction)
client.wait_for_server()
while plan.get_num_connections() == 0:
    rospy.sleep(0.05)
client.send_goal(MoveBaseGoal())
while rospy.wait_for_message("odom", Odometry).pose.pose.position.x < 0.3:
    pass
client.cancel_goal()
rospy.spin()
