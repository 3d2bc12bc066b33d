"""Memory stays flat, and nothing crashes, however often goals and peers come and go."""

import pytest
from action_msgs.msg import GoalStatus
from geometry_msgs.msg import PointStamped, PoseStamped
from nav2_msgs.action import FollowObject, FollowPath
from rclpy.event_handler import PublisherEventCallbacks
from rig import BEST_EFFORT, DRIVE, RELIABLE, Base, Client, header, straight

pytestmark = pytest.mark.soak

ROUNDS = 1000
# The executor would hold on to a publisher's events, and so to its type.
NO_EVENTS = PublisherEventCallbacks(use_default_callbacks=False)


def test_a_thousand_goals_and_reconnections(ros):
    Base(ros)
    node = ros.wayahead(**DRIVE)
    paths, objects = Client(ros, FollowPath, "follow_path"), Client(ros, FollowObject, "follow_object")
    ros.diagnosis("no target yet")
    megabytes, answers, before = [], [], None
    for i in range(ROUNDS):
        kind = [PoseStamped, PointStamped][i % 2]
        publisher = ros.node.create_publisher(kind, "target", [RELIABLE, BEST_EFFORT][i // 2 % 2], event_callbacks=NO_EVENTS)
        client, fields = [(paths, {"path": straight(0, 50)}), (objects, {"pose_topic": f"person{i % 7}"})][i % 3 == 0]
        sent = ros.now()
        goal = client.send(**fields)
        answers.append(ros.now() - sent)
        if before:
            assert before[0].outcome(before[1]).status in (GoalStatus.STATUS_ABORTED, GoalStatus.STATUS_CANCELED)
        if i % 5 == 0:
            ros.finish(goal.cancel_goal_async())
        before = client, goal
        ros.wait(publisher.get_subscription_count)
        publisher.publish(kind(header=header(ros.now())))
        ros.node.destroy_publisher(publisher)
        megabytes.append(node.megabytes())
    early, late = max(megabytes[ROUNDS // 4 : ROUNDS // 2]), max(megabytes[-ROUNDS // 4 :])
    print(f"{early:.1f} MB in the second quarter, {late:.1f} MB in the last")
    print(f"goals are answered in {sorted(answers)[ROUNDS // 2] * 1e3:.1f} ms at the median, rclpy's own time included")
    assert late - early < 1.5
    assert node.interrupt() == 0
