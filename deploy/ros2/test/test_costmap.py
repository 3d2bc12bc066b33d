"""A costmap's obstacles count, live and in the flight record."""

from nav_msgs.msg import OccupancyGrid
from rig import DRIVE, LATCHED, Base, header, link, pose
from sensor_msgs.msg import LaserScan
from test_record import replay_without_ros
from tf2_msgs.msg import TFMessage


def test_a_latched_costmap_fences_the_robot_in(ros):
    side, record = 20, ros.folder / "flight.mcap"
    ring = OccupancyGrid(header=header(ros.now()), data=[100 * ({x, y} & {0, side - 1} != set()) for y in range(side) for x in range(side)])
    ring.info.resolution, ring.info.width, ring.info.height, ring.info.origin = 0.1, side, side, pose(-1, -1)
    ros.advertise(OccupancyGrid, "zones", LATCHED).publish(ring)
    base = Base(ros)
    ros.stream(TFMessage, "/tf", lambda t: link("odom", "base_link", base.x, base.y, t), 30)
    far = {"angle_min": -3.0, "angle_max": 3.0, "angle_increment": 0.1, "range_max": 9.0, "ranges": [8.0] * 61}
    ros.stream(LaserScan, "scan", lambda t: LaserScan(header=header(t, "base_link"), **far), 10)
    node = ros.wayahead("-r", "costmap:=zones", flags=["--record", record], obstacles="true", robot_radius=0.2, **{"scan.timeout": 2}, **DRIVE)
    ros.diagnosis("no target yet")
    ros.stand(3, 0)
    ros.diagnosis("blocked")
    assert base.x < 0.9 - 0.2 and "map_msgs" not in node.log()
    assert node.interrupt() == 0 and "identical to the live run" in replay_without_ros(record)
