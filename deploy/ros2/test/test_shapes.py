"""FollowPath, in whichever of its shapes NAV2 has chosen."""

import os

import nav2_msgs.action
import pytest
from action_msgs.msg import GoalStatus
from nav2_msgs.action import FollowPath
from nav_msgs.msg import Path
from rig import DRIVE, LATCHED, Base, Client, link, straight
from tf2_msgs.msg import TFMessage

SHAPE = os.environ.get("NAV2", "jazzy")


def test_a_path_is_followed_and_a_bad_one_refused(ros):
    base, node = Base(ros), ros.wayahead(**DRIVE)
    ros.advertise(TFMessage, "/tf_static", LATCHED).publish(link("map", "odom", 10, 0))
    client = Client(ros, FollowPath, "follow_path")
    ros.diagnosis("no target yet")
    assert client.outcome(client.send(path=straight(10, 12, 0.2, "map"))).status == GoalStatus.STATUS_SUCCEEDED
    assert base.x > 1.85
    ros.wait(lambda: base.stands_at(2, 0.2))

    if SHAPE == "1.5":
        feedback = [f.tracking_feedback for f in client.feedback]
        left, first, last = [f.remaining_path_length for f in feedback], feedback[0], feedback[-1]
        assert first.position_tracking_error == pytest.approx(-0.2, abs=0.02) and first.distance_to_goal == pytest.approx(2, abs=0.1)
        assert (last.header.frame_id, last.robot_pose.pose.position.x) == ("odom", pytest.approx(2, abs=0.2))
        assert first.current_path_index < 5 and last.current_path_index > 35
    else:
        feedback, left = client.feedback, [f.distance_to_goal for f in client.feedback]
    assert left[0] > 1.8 and left[-1] < 0.25 and 0.3 < max(f.speed for f in feedback) <= 0.501

    refused = client.outcome(client.send(path=Path()))
    assert refused.status == GoalStatus.STATUS_ABORTED
    assert getattr(refused.result, "error_code", None) == (None if SHAPE == "humble" else 103)
    assert node.log().count("going on without follow_object") == (0 if hasattr(nav2_msgs.action, "FollowObject") else 1)
