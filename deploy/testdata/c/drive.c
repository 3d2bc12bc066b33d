/*
 * Drives a path past a post that the laser sees and a zone that only the costmap has.
 * It prints each tick's inputs and result in hexadecimal, so that Go can repeat them.
 */
#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "wayahead.h"

enum { BEAMS = 180, MOST_TICKS = 600 };
static const double period = 0.05, post_x = 2, post_y = 0.05, post_radius = 0.2;

static void check(wayahead_status status) {
    if (status != WAYAHEAD_OK) {
        (void)fprintf(stderr, "%s\n", wayahead_error());
        abort();
    }
}

static float range_to_post(wayahead_pose from, double angle) {
    const double dx = post_x - from.x;
    const double dy = post_y - from.y;
    const double along = dx * cos(from.yaw + angle) + dy * sin(from.yaw + angle);
    const double depth = post_radius * post_radius - (dx * dx + dy * dy - along * along);
    return along > 0 && depth > 0 ? (float)(along - sqrt(depth)) : INFINITY;
}

int main(void) {
    const wayahead_pose path[] = {{0, 0, 0, NAN}, {7, 0, 0, NAN}};
    const int8_t cell = 100;
    const wayahead_costmap zone = {{4.25, -0.3, 0, 0}, 0.5F, 1, 1, &cell};
    float ranges[BEAMS];
    wayahead_scan scan = {0, 0, {0, 0, 0.25, 0}, -3.125F, 0.03490625F, 0, 0.0625F, 8, ranges, BEAMS};
    wayahead_odometry robot = {0};
    wayahead_output out = {0};
    wayahead_controller controller = 0;
    wayahead_time now = 1000000000;

    check(wayahead_create("{drive: diff, rate: 20, obstacles: true, robot_radius: 0.2}", &controller));
    check(wayahead_set(controller, "v_max=1"));
    check(wayahead_observe_costmap(controller, now, &zone));
    check(wayahead_follow_path(controller, now, path, 2));
    for (int tick = 0; tick < MOST_TICKS && out.state != WAYAHEAD_ARRIVED; tick++, now += (wayahead_time)(period * 1e9)) {
        robot.stamp = scan.stamp = now;
        for (int i = 0; i < BEAMS; i++) {
            ranges[i] = range_to_post(robot.pose, scan.angle_min + (float)i * scan.angle_increment);
        }
        check(wayahead_observe_odometry(controller, now, &robot));
        check(wayahead_observe_scan(controller, now, &scan));
        check(wayahead_tick(controller, now, &out));

        printf("%" PRId64 " %a %a %a %a %a", now, robot.pose.x, robot.pose.y, robot.pose.yaw, robot.twist.x, robot.twist.yaw_rate);
        printf(" %d %a %a", (int)out.state, out.command.x, out.command.yaw_rate);
        for (int i = 0; i < BEAMS; i++) {
            printf(" %a", (double)ranges[i]);
        }
        printf("\n");

        robot.twist = out.command;
        robot.pose.x += period * out.command.x * cos(robot.pose.yaw);
        robot.pose.y += period * out.command.x * sin(robot.pose.yaw);
        robot.pose.yaw += period * out.command.yaw_rate;
    }
    check(wayahead_destroy(controller));
    return 0;
}
