"""Follows a target. With no settings it publishes waypoints, and no cmd_vel.

To drive a two-wheeled robot one metre behind a person:
    ros2 launch wayahead follow.launch.py target:=/person/pose params_file:=robot.yaml
"""

import json
import shlex
from pathlib import Path

from launch import LaunchContext, LaunchDescription
from launch.actions import DeclareLaunchArgument, OpaqueFunction
from launch_ros.actions import Node

TOPICS = {
    "target": "In: the pose to follow",
    "odom": "In: the robot's odometry",
    "path": "In: a nav_msgs/Path to follow",
    "scan": "In: laser scans or point clouds, if obstacles is set",
    "scan_2": "In: those of a sensor with the other type",
    "costmap": "In: an OccupancyGrid of more obstacles, if obstacles is set",
    "waypoint": "Out: where to be",
    "waypoint_velocity": "Out: the feed-forward",
    "cmd_vel": "Out: the base's velocity, if a drive is set",
    "follow_path": "Nav2's FollowPath action",
    "follow_object": "Nav2's FollowObject action",
    "/tf": "In: transforms",
    "/tf_static": "In: static transforms",
}

OPTIONS = {
    "namespace": ("", "Namespace of the node and of its relative topics"),
    "params_file": ("", "ROS 2 parameter file"),
    "settings": ("", "YAML file of settings, as 'wayahead config' prints it. Parameters overrule it"),
    "file": ("", "Text file with the columns x and y: a path to follow from the start"),
    "args": ("", "Further arguments of 'wayahead run'"),
    "use_sim_time": ("false", "Run on /clock"),
    "rviz": ("false", "Open RViz"),
    "rviz_frame": ("odom", "RViz's fixed frame"),
}


def argument(topic: str) -> str:
    return topic.lstrip("/")


def nodes(context: LaunchContext) -> list[Node]:
    given = context.launch_configurations

    def is_on(name: str) -> bool:
        return str(given[name]).lower() in ("true", "1")

    # What is left at its default must not undo a parameter or a remap that was given elsewhere.
    remappings = [(topic, given[argument(topic)]) for topic in TOPICS if given[argument(topic)] != topic]
    clock = [{"use_sim_time": True}] if is_on("use_sim_time") else []
    arguments = ["run", f"--config={given['settings']}", *shlex.split(given["args"])]
    if given["file"]:
        arguments.append(f"--set=path.file={json.dumps(given['file'])}")
    if given["params_file"]:
        # As a parameter of the Node, a file that is not there would cost only a warning.
        arguments += ["--ros-args", "--params-file", given["params_file"]]

    shared = {"namespace": given["namespace"] or None, "parameters": clock, "remappings": remappings}
    started = [Node(package="wayahead", executable="wayahead", arguments=arguments, output="screen", **shared)]
    if is_on("rviz"):
        layout = str(Path(__file__).with_name("wayahead.rviz"))
        started.append(Node(package="rviz2", executable="rviz2", arguments=["-d", layout, "-f", given["rviz_frame"]], **shared))
    return started


def generate_launch_description() -> LaunchDescription:
    declared = {argument(topic): (topic, text) for topic, text in TOPICS.items()} | OPTIONS
    arguments = [DeclareLaunchArgument(name, default_value=value, description=text) for name, (value, text) in declared.items()]
    return LaunchDescription([*arguments, OpaqueFunction(function=nodes)])
