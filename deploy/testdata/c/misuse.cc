// Makes each mistake that a caller can, from C++. It prints what was not refused with the right words.
#include <array>
#include <cmath>
#include <cstdint>
#include <iostream>
#include <string>
#include <thread>

#include "wayahead.h"

namespace {

bool failed = false;

void expect(bool holds, const std::string &what) {
    if (!holds) {
        std::cout << what << '\n';
        failed = true;
    }
}

void refused(wayahead_status status, const std::string &words) {
    const std::string error = wayahead_error();
    expect(status == WAYAHEAD_BAD_ARGUMENT && error.find(words) != std::string::npos, "want '" + words + "', got: " + error);
}

void accepted(wayahead_status status) { expect(status == WAYAHEAD_OK, wayahead_error()); }

constexpr wayahead_time second = 1000000000;

void misuseInputs(wayahead_controller c) {
    refused(wayahead_observe_odometry(c, second, nullptr), "odometry is NULL");
    wayahead_odometry odometry{second, {NAN, 0, 0, 0}, {}};
    refused(wayahead_observe_odometry(c, second, &odometry), "pose has a number that is not finite");
    odometry = {second, {}, {0, 0, 0, INFINITY}};
    refused(wayahead_observe_odometry(c, second, &odometry), "twist has");
    refused(wayahead_observe_odometry(c, INT64_MIN, &odometry), "now is");

    const float range = 1;
    refused(wayahead_observe_scan(c, second, nullptr), "scan is NULL");
    wayahead_scan scan{second, 0, {}, 0, 0.1F, 0, 0, 5, nullptr, 1};
    refused(wayahead_observe_scan(c, second, &scan), "ranges is NULL");
    scan = {second, 0, {}, 0, 0.1F, 0, 0, 5, &range, SIZE_MAX};
    refused(wayahead_observe_scan(c, second, &scan), "give at most");
    scan = {second, 99, {}, 0, 0.1F, 0, 0, 5, &range, 1};
    refused(wayahead_observe_scan(c, second, &scan), "sensor is 99");

    const int8_t cell = 100;
    refused(wayahead_observe_costmap(c, second, nullptr), "costmap is NULL");
    wayahead_costmap costmap{{}, 0.1F, UINT32_MAX, UINT32_MAX, &cell};
    refused(wayahead_observe_costmap(c, second, &costmap), "give at most");
    costmap = {{}, 0, 1, 1, &cell};
    refused(wayahead_observe_costmap(c, second, &costmap), "resolution is 0");

    const wayahead_pose nowhere{NAN, 0, 0, 0};
    refused(wayahead_observe_target(c, second, second, nullptr), "target is NULL");
    refused(wayahead_observe_target(c, second, second, &nowhere), "not finite");
    refused(wayahead_follow_path(c, second, nullptr, 2), "poses is NULL");
    refused(wayahead_follow_path(c, second, &nowhere, SIZE_MAX), "give at most");
    refused(wayahead_follow_path(c, second, &nowhere, 1), "finite");
    accepted(wayahead_follow_path(c, second, nullptr, 0));
}

void misuseOutputs(wayahead_controller c) {
    wayahead_output out{WAYAHEAD_TRACKING, {1, 1, 1, 1}, {}, 0};
    refused(wayahead_tick(c, second, nullptr), "output is NULL");
    expect(wayahead_tick(c, second, &out) == WAYAHEAD_NOT_READY && out.command.x == 0 && out.state == WAYAHEAD_STOPPED, "a tick without odometry");
    std::array<char, 8> text{};
    text.fill('x');
    refused(wayahead_reason(c, nullptr, 1), "text is NULL");
    refused(wayahead_next_warning(c, text.data(), 0), "size is 0");
    accepted(wayahead_reason(c, text.data(), 7));
    expect(std::string(text.data()) == "no odo" && text[7] == 'x', "a reason that is cut to fit");
}

// After all that, a controller follows a target, and stops when it is told to.
void follow() {
    wayahead_controller c = 0;
    accepted(wayahead_create("drive: diff", &c));
    const wayahead_scan scan{};
    refused(wayahead_observe_scan(c, second, &scan), "obstacles is off");
    wayahead_output out{};
    wayahead_time now = second;
    for (; now < 2 * second; now += second / 50) {
        const wayahead_odometry odometry{now, {}, {}};
        const wayahead_pose target{2 + 1e-10 * static_cast<double>(now), 0, 0, NAN};
        accepted(wayahead_observe_odometry(c, now, &odometry));
        accepted(wayahead_observe_target(c, now, now, &target));
        accepted(wayahead_tick(c, now, &out));
    }
    expect(out.state == WAYAHEAD_TRACKING && out.command.x > 0, "it does not follow");
    accepted(wayahead_enable(c, 0));
    accepted(wayahead_tick(c, now, &out));
    expect(out.state == WAYAHEAD_STOPPED && out.command.x == 0, "it does not stop");
    accepted(wayahead_reset(c));
    accepted(wayahead_destroy(c));
}

}  // namespace

int main() {
    wayahead_controller c = 1;
    refused(wayahead_create("", nullptr), "controller is NULL");
    refused(wayahead_create(nullptr, &c), "settings is NULL");
    refused(wayahead_create("vmax: 1", &c), "did you mean v_max");
    refused(wayahead_create("[", &c), "settings:1");
    refused(wayahead_create("path.file: lap.csv", &c), "wayahead_follow_path");
    refused(wayahead_enable(c, 1), "no controller 0");

    accepted(wayahead_create("{drive: diff, obstacles: true, robot_radius: 0.2}", &c));
    refused(wayahead_set(c, nullptr), "setting is NULL");
    refused(wayahead_set(c, "v_max=-1"), "out of range");
    refused(wayahead_set(c, "drive=holonomic"), "cannot change");
    misuseInputs(c);
    misuseOutputs(c);
    accepted(wayahead_destroy(c));
    refused(wayahead_reset(c), "has been destroyed");
    refused(wayahead_destroy(c), "has been destroyed");

    std::thread(follow).join();
    expect(std::string(wayahead_error()).find("has been destroyed") != std::string::npos, "another thread's error has replaced ours");
    return failed ? 1 : 0;
}
