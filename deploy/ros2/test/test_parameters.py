"""The settings are parameters, from files and live."""

import os
import shutil
from pathlib import Path

import pytest
from rcl_interfaces.msg import ParameterEvent, ParameterType
from rcl_interfaces.srv import DescribeParameters, GetParameters, GetParameterTypes, ListParameters, SetParameters, SetParametersAtomically
from rclpy.parameter import Parameter, parameter_value_to_python
from rig import WAYAHEAD


def get(ros, *names, node="wayahead"):
    return [parameter_value_to_python(v) for v in ros.call(GetParameters, f"{node}/get_parameters", names=names).values]


def changes(values):
    return [Parameter(name, value=value).to_parameter_msg() for name, value in values.items()]


def test_the_order_of_sources(ros):
    (ros.folder / "settings.yaml").write_text("{v_max: 1, a_max: 1, w_max: 1, lead: 1}")
    (ros.folder / "params.yaml").write_text("""
/**: {ros__parameters: {a_max: 2, z_max: 0.05, robot_base_frame: base_link, robot_radius: 0.3, w_max: 9}}
/*/wayahead: {ros__parameters: {w_max: 3, lead: 3, offset: [1, 2], zones: {fence: "[[0, 0], [9, 0], [0, 9]]"}}}
wayahead: {ros__parameters: {v_max: 7, nonsense: 1}}
""")
    flags = ["--config", ros.folder / "settings.yaml"]
    node = ros.wayahead("-r", "__ns:=/a", "--params-file", ros.folder / "params.yaml", "--", "--set", "lead=4", flags=flags)
    names = ["v_max", "a_max", "w_max", "lead", "zones.robot_radius", "offset", "zones.fence", "use_sim_time", "unknown"]
    assert get(ros, *names, node="a/wayahead") == [1, 2, 3, 4, 0.3, [1, 2], "[[0, 0], [9, 0], [0, 9]]", False, None]
    assert "other nodes' parameters: robot_base_frame, z_max" in node.log()


def test_other_packages_names_get_a_warning_and_a_footprint_may_be_flat(ros):
    corners = "[[0.3, 0.2], [-0.3, 0.2], [-0.1, -0.2]]"
    node = ros.wayahead(target="/person", max_vel_x=1.0, desired_distance=1.0, standoff=2.0, footprint=[0.3, 0.2, -0.3, 0.2, -0.1, -0.2])
    assert get(ros, "footprint") == [corners]
    warnings = "".join(line for line in node.log().splitlines() if "WARN" in line)
    assert "remap it with target:=" in warnings and "max_vel_x is ignored: wayahead calls it v_max" in warnings
    assert "desired_distance" not in warnings


def test_all_six_services_and_the_events(ros):
    ros.wayahead()
    events = ros.listen(ParameterEvent, "/parameter_events")

    def listed(**request):
        return ros.call(ListParameters, "wayahead/list_parameters", **request).result

    assert {"v_max", "tether.mu1", "use_sim_time"} <= set(listed().names) and "zones" in listed().prefixes
    assert "v_max" in listed(depth=1).names and "tether.mu1" not in listed(depth=1).names
    assert listed(prefixes=["tether"]).names == ["tether.center", "tether.mu1", "tether.mu2"]
    types = ros.call(GetParameterTypes, "wayahead/get_parameter_types", names=["reverse", "steps", "v_max", "drive", "offset", "x"]).types
    assert list(types) == [1, 2, 3, 4, ParameterType.PARAMETER_DOUBLE_ARRAY, 0]
    lead, dims, method = ros.call(DescribeParameters, "wayahead/describe_parameters", names=["lead", "dims", "method"]).descriptors
    assert (lead.floating_point_range[0].to_value, dims.integer_range[0].from_value, dims.read_only) == (10, 2, True)
    assert "agt" in method.additional_constraints and lead.description.endswith("(s)") and not lead.read_only

    tried = {"v_max": 2, "a_max": -1.0, "vmax": 1.0, "dims": 3, "use_sim_time": True, "lead": None, "zones.keep_out": "[[1, 2, 3]]"}
    results = ros.call(SetParameters, "wayahead/set_parameters", parameters=changes(tried)).results
    assert [r.successful for r in results] == [True, False, False, False, False, False, True]
    assert "out of range" in results[1].reason and "did you mean v_max" in results[2].reason and "restart" in results[3].reason

    def atomically(values):
        return ros.call(SetParametersAtomically, "wayahead/set_parameters_atomically", parameters=changes(values)).result.successful

    assert not atomically({"w_max": 1.0, "method": "magic"}) and get(ros, "w_max") == [2]
    assert atomically({"w_max": 1.0, "offset": [0.5, 1.0], "dims": 2}) and get(ros, "w_max", "v_max") == [1, 2]
    ros.wait(lambda: [[p.name for p in e.changed_parameters] for e in events if e.node == "/wayahead"][-1:] == [["w_max", "offset"]])


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("-p max_v:=1", "did you mean v_max"),
        ("-p stand_off:=1", "did you mean standoff"),
        ("-p wayahead:colour:=red", 'unknown setting "colour"'),
        ("-p v_max:=fast", 'ROS parameter v_max: v_max is "fast"'),
        ("-p use_sim_time:=1.5", "use true or false"),
        ("-p qos_overrides./odom.subscription.reliability:=sure", "use reliable or best_effort"),
        ("-p zones.keep_out:=[[1,2,3],[4,5,6]]", "in quotes"),  # rcl keeps only the last
        ("-p v_max", "v_max"),
        ("--params-file nowhere.yaml", "nowhere.yaml"),
        ("--fast", '"--fast" is not a ROS argument'),
        ("-r __ns:=/a//b", "__ns"),
        ("-r waypoint:=waypoint_velocity", "both published as /waypoint_velocity"),
        ("-p obstacles:=true -p drive:=diff", "robot_radius"),
    ],
)
def test_a_bad_argument_gets_one_line(ros, arguments, words):
    node = ros.wayahead(*arguments.split())
    assert node.popen.wait(30) == 2
    assert words in node.log() and node.log().count("\n") == 1


def test_arguments_for_ros_1_get_one_line(ros):
    node = ros.spawn(WAYAHEAD, "run", "target:=/person")
    assert node.popen.wait(30) == 2 and "speaks ROS 2" in node.log()


def test_the_node_leaves_offline_commands_to_the_whole_program(ros, tmp_path):
    (tmp_path / "walk.csv").write_text("t,x,y\n0,0,0\n0.1,0.1,0\n0.2,0.2,0\n")
    replay = ros.spawn(WAYAHEAD, "replay", tmp_path / "walk.csv")
    assert replay.popen.wait(30) == 0 and "ticks" in replay.log()

    (tmp_path / "lib/wayahead").mkdir(parents=True)
    alone = ros.spawn(shutil.copy(WAYAHEAD, tmp_path / "lib/wayahead"), "demo")
    assert alone.popen.wait(30) == 2 and f"leaves demo to {tmp_path}/bin/wayahead" in alone.log()


@pytest.mark.parametrize("name", sorted(os.listdir("../params")))
def test_the_installed_parameter_files_load(ros, name):
    node = ros.wayahead("--params-file", Path(WAYAHEAD).parents[2] / "share/wayahead/params" / name, "--log-level", "warn")
    assert get(ros, "drive") == ["diff"] and "INFO" not in node.log()


def test_a_real_time_priority_reaches_the_middlewares_threads(ros):
    pid = ros.wayahead(**{"realtime.priority": 1}).popen.pid
    ros.diagnosis("no target yet")
    threads = {(task / "comm").read_text()[:3]: os.sched_getscheduler(int(task.name)) for task in Path(f"/proc/{pid}/task").iterdir()}
    assert threads == {"way": os.SCHED_FIFO, "dds": os.SCHED_FIFO}
