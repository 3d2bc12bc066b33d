"""Publishes at 30 Hz what a camera 0.5 m up sees of a floor and a wall, and prints a line for each.

Its arguments are the image's width and height. The points are padded as PCL's are.
"""

import sys

import numpy as np
import rospy
from sensor_msgs.msg import PointCloud2, PointField

width, height = int(sys.argv[1]), int(sys.argv[2])
left, up = np.meshgrid(np.linspace(0.95, -0.95, width), np.linspace(0.55, -0.55, height))
depth = np.minimum(4, 0.5 / np.maximum(-up, 1e-9))
points = np.zeros((height, width, 8), np.float32)
points[..., :3] = np.stack([depth, depth * left, depth * up + 0.5], axis=-1)

cloud = PointCloud2(height=height, width=width, point_step=32, row_step=32 * width, data=points.tobytes())
cloud.fields = [PointField(name, 4 * i, PointField.FLOAT32, 1) for i, name in enumerate("xyz")]
cloud.header.frame_id = "odom"

rospy.init_node("camera")
scan, rate = rospy.Publisher("scan", PointCloud2, queue_size=None), rospy.Rate(30)  # With no queue it drops none.
while not rospy.is_shutdown():
    cloud.header.stamp = rospy.Time.now()
    scan.publish(cloud)
    print("sent")
    rate.sleep()
