"""Nav2's actions on the wire. When and why a goal ends is tested in Go, in internal/bridge/nav2."""

import math

import pytest
from action_msgs.msg import GoalStatus
from action_msgs.srv import CancelGoal
from builtin_interfaces.msg import Duration
from nav2_msgs.action import FollowObject, FollowPath
from nav2_msgs.msg import SpeedLimit
from nav_msgs.msg import Path
from rig import DRIVE, LATCHED, Base, Client, link, seconds, straight
from tf2_msgs.msg import TFMessage

SUCCEEDED, CANCELED, ABORTED = GoalStatus.STATUS_SUCCEEDED, GoalStatus.STATUS_CANCELED, GoalStatus.STATUS_ABORTED


def start(ros, *arguments, name="follow_path", **parameters):
    base, node = Base(ros), ros.wayahead(*arguments, **DRIVE, **parameters)
    clients = Client(ros, FollowPath, name), Client(ros, FollowObject, "follow_object")
    ros.diagnosis("no target yet")
    return base, node, *clients


def ending(client, goal):
    outcome = client.outcome(goal)
    return outcome.status, outcome.result.error_code


def test_replanning_keeps_the_speed_and_the_topics_out(ros):
    base, _, paths, _ = start(ros, "-r", "follow_path:=~/follow_path", name="wayahead/follow_path")
    goals = [paths.send(path=straight(0, 20))]
    ros.stand(-5, 0)
    ros.stream(Path, "path", lambda _: Path(), 5)
    base.await_driving(0.45)
    base.commands.clear()
    for _ in range(5):
        goals.append(paths.send(path=straight(base.x, 20)))
        ros.sleep(0.4)
    assert min(speed for _, speed in base.commands) > 0.4
    assert [ending(paths, goal) for goal in goals[:-1]] == [(ABORTED, 100)] * 5


def test_cancelling(ros):
    base, _, paths, _ = start(ros)
    goal = paths.send(path=straight(0, 20))
    base.await_driving()
    assert len(ros.finish(goal.cancel_goal_async()).goals_canceling) == 1
    assert ending(paths, goal) == (CANCELED, 0)
    base.await_rest()
    assert ros.finish(goal.cancel_goal_async()).return_code == CancelGoal.Response.ERROR_GOAL_TERMINATED

    goal = paths.send(path=straight(0, 20))
    base.await_driving()
    assert len(ros.call(CancelGoal, "follow_path/_action/cancel_goal").goals_canceling) == 1  # all of them
    assert ending(paths, goal) == (CANCELED, 0)
    base.await_rest()


def test_an_invalid_goal_gets_one_line_and_stops_the_robot(ros):
    base, node, paths, objects = start(ros)
    for client, fields, code, words in [
        (paths, {"path": straight(0, math.nan)}, 103, "finite"),
        (paths, {"path": straight(0, 9, frame="attic")}, 102, '"attic"'),
        (objects, {}, 999, "neither"),
        (objects, {"pose_topic": "not a name"}, 999, "not a topic's name"),
    ]:
        paths.send(path=straight(base.x, 20))
        base.await_driving()
        outcome = client.outcome(client.send(**fields))
        assert (outcome.status, outcome.result.error_code) == (ABORTED, code) and words in outcome.result.error_msg
        base.await_rest()
        assert sum("is aborted" in line and words in line for line in node.log().splitlines()) == 1


def test_disabling_and_shutting_down_abort_a_goal(ros):
    base, node, paths, _ = start(ros)
    goal = paths.send(path=straight(0, 20))
    base.await_driving()
    ros.enable(False)
    ros.enable(True)
    assert ending(paths, goal) == (ABORTED, 100)
    ros.sleep(0.5)
    assert base.speed == 0

    result = paths.send(path=straight(0, 20)).get_result_async()
    base.await_driving()
    assert node.interrupt() == 0
    assert ros.finish(result).status == ABORTED
    base.await_rest()


def test_an_object_by_topic_and_by_frame(ros):
    base, _, _, objects = start(ros, standoff=1)
    leave = ros.stand(1.6, 0, "person")
    goal = objects.send(pose_topic="person")
    ros.wait(lambda: base.stands_at(0.6, 0) and objects.feedback[-1].state == 3)
    assert {f.state for f in objects.feedback} == {1, 2, 3}
    leave()
    outcome = objects.outcome(goal)
    assert outcome.result.error_code == 902 and "no publisher on /person" in outcome.result.error_msg
    ros.wait(lambda: ros.node.count_subscribers("person") == 0)

    ros.stream(TFMessage, "/tf", lambda t: link("odom", "cart", 2.2, 0, t))
    outcome = objects.outcome(objects.send(tracked_frame="cart", pose_topic="ignored", max_duration=Duration(sec=6)))
    assert outcome.status == SUCCEEDED and seconds(outcome.result.total_elapsed_time) == pytest.approx(6.2, abs=0.2)
    assert base.stands_at(1.2, 0)


def test_a_speed_limit_lowers_v_max(ros):
    base, node, paths, _ = start(ros)
    limits = ros.advertise(SpeedLimit, "speed_limit", LATCHED)
    paths.send(path=straight(0, 50))
    for limit, percentage, speed in [(0.2, False, 0.2), (60.0, True, 0.3), (-1.0, False, 0.3), (0.0, False, 0.5)]:
        limits.publish(SpeedLimit(speed_limit=limit, percentage=percentage))
        base.commands.clear()
        ros.wait(lambda speed=speed: len(base.commands) > 25 and all(speed - 0.03 < v <= speed + 1e-6 for _, v in base.commands[-25:]))
    assert node.log().count("dropped a message on speed_limit") == 1
