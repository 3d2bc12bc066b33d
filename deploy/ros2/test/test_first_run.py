"""What a new user meets: the doctor's file, and nodes of another user."""

import os

from geometry_msgs.msg import Point32, Polygon, PolygonStamped, PoseStamped
from rig import WAYAHEAD, Base, header
from test_parameters import get

# It may read, as the installation can lie in root's home, but it may not write root's shared memory.
AS_NOBODY = ["setpriv", "--reuid=65534", "--inh-caps=+dac_read_search", "--ambient-caps=+dac_read_search"]


def test_the_doctors_file_serves_the_node_and_the_other_commands(ros):
    base, file = Base(ros), ros.folder / "robot.yaml"
    ros.stand(1.5, 0, "person")
    outline = Polygon(points=[Point32(x=x, y=y) for x, y in [(0.25, 0.0), (-0.25, 0.25), (-0.25, -0.25)]])
    ros.stream(PolygonStamped, "local_costmap/published_footprint", lambda t: PolygonStamped(header=header(t, "base_link"), polygon=outline), 5)
    doctor = ros.spawn(WAYAHEAD, "doctor", "--listen", "2s", "--write", file)
    ros.wait(lambda: doctor.popen.poll() is not None)
    assert f"--config {file} --ros-args -r target:=/person" in doctor.log()
    ros.wayahead("--params-file", file, "-r", "target:=/person")
    base.await_driving(0.1)
    assert get(ros, "footprint") == ["[[0.25, 0], [-0.25, 0.25], [-0.25, -0.25]]"]
    config = ros.spawn(WAYAHEAD, "config", "--config", file)
    assert config.popen.wait(30) == 0 and "drive: diff" in config.log()


def test_root_hears_a_users_node_or_says_why_not(ros):
    try:
        early = ros.wayahead("-r", "__node:=early", "-r", "target:=/waypoint", "-r", "waypoint:=early/waypoint")
        ros.diagnosis("no target yet")
        # This one has shared memory, like any node of a user's, and publishes /waypoint.
        (ros.folder / "lap.csv").write_text("x,y\n1,2\n100,2\n")
        arguments = ["-r", "__node:=user", "-p", "frame:=odom", "-p", "start:=[1, 2]", "-p", f"path.file:={ros.folder / 'lap.csv'}"]
        shared = ros.spawn(*AS_NOBODY, WAYAHEAD, "--ros-args", *arguments, env=os.environ | {"FASTDDS_BUILTIN_TRANSPORTS": "DEFAULT"})
        ros.wait(lambda: "nodes of the user nobody" in early.log())

        late = ros.wayahead("-r", "__node:=late", "-r", "target:=/waypoint", "-r", "waypoint:=late/waypoint")
        heard = ros.listen(PoseStamped, "late/waypoint")
        ros.wait(lambda: heard)
        assert heard[0].pose.position.y == 2 and shared.popen.poll() is None and "is set to UDPv4" in late.log()
    finally:
        for process in ros.processes:
            process.popen.kill()
            process.popen.wait()
        for entry in os.scandir("/dev/shm"):  # the test's own, which ./run has mounted
            if entry.stat().st_uid == 65534:
                os.unlink(entry)
