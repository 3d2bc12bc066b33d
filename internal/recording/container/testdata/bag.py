"""Reads and writes bags with ROS's own library, for the tests to compare with.

bag.py list FILE               one line a message: topic, receive time, checksum of its bytes
bag.py write FILE COMPRESSION  poses that are written topic by topic, and so out of order
bag.py crash FILE COMPRESSION  the same, but the process dies before it closes the bag
"""
import os
import sys
import zlib

import genpy
import rosbag
from geometry_msgs.msg import PoseStamped


def list_messages(name: str) -> None:
    with rosbag.Bag(name) as bag:
        for topic, (_, data, _, _, kind), time in bag.read_messages(raw=True):
            kind().deserialize(data)
            print("/" + topic.lstrip("/"), time.to_nsec(), zlib.crc32(data))


def write(name: str, compression: str, crash: bool) -> None:
    with open(name, "w+b", buffering=0) as file:
        bag = rosbag.Bag(file, "w", compression=compression, chunk_threshold=4096)
        for shift, topic in enumerate(("/a", "b")):
            for i in range(500):
                pose = PoseStamped()
                pose.pose.position.x = i
                bag.write(topic, pose, genpy.Time(100 + (i ^ 1), shift))
        if crash:
            os._exit(0)
        bag.close()


if __name__ == "__main__":
    if sys.argv[1] == "list":
        list_messages(sys.argv[2])
    else:
        write(sys.argv[2], sys.argv[3], sys.argv[1] == "crash")
