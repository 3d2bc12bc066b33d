/*
 * wayahead's controller for C and C++, without ROS. It is the same as in the node.
 *
 *   go build -buildmode=c-archive -o libwayahead.a ./cmd/libwayahead
 *   cc -I cmd/libwayahead robot.c libwayahead.a -pthread
 *
 * Give it odometry and scans as they come, and a path or a target. Call wayahead_tick at the setting `rate`, and send
 * its command to the base. It reads no clock, so the same calls give the same bits.
 *
 * Units are metres, radians and seconds. x is forward, y is left, and angles turn left. The fixed frame is that of the
 * odometry. No function keeps a pointer that it is given, and any thread may call any of them.
 * The archive holds Go's runtime, so link it once into a process, and never unload it.
 */
#ifndef WAYAHEAD_H
#define WAYAHEAD_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* A controller's handle. It is never 0, and is not used again after wayahead_destroy. */
typedef uint64_t wayahead_controller;

/* Nanoseconds on any one clock, above 0 and below 2^32 seconds. */
typedef int64_t wayahead_time;

/* After all but WAYAHEAD_OK, wayahead_error says why. */
typedef enum wayahead_status {
    WAYAHEAD_OK = 0,
    WAYAHEAD_BAD_ARGUMENT = 1, /* The call was refused. */
    WAYAHEAD_NOT_READY = 2,    /* A tick has no result: there is no odometry yet, or time has not advanced. */
    WAYAHEAD_FAILED = 3        /* A fault in wayahead. Stop the base, and destroy the controller. */
} wayahead_status;

/* The manual explains the states. Later releases may add more. */
typedef enum wayahead_state {
    WAYAHEAD_WAITING = 0,
    WAYAHEAD_TRACKING = 1,
    WAYAHEAD_COASTING = 2,
    WAYAHEAD_LOST = 3,
    WAYAHEAD_STOPPED = 4,
    WAYAHEAD_ARRIVED = 5,
    WAYAHEAD_BLOCKED = 6,
    WAYAHEAD_SEARCHING = 7
} wayahead_state;

typedef struct wayahead_pose {
    double x, y, z, yaw;
} wayahead_pose;

/* A velocity in the base's frame. */
typedef struct wayahead_twist {
    double x, y, z, yaw_rate;
} wayahead_twist;

typedef struct wayahead_odometry {
    wayahead_time stamp;
    wayahead_pose pose; /* of the base, in the fixed frame */
    wayahead_twist twist;
} wayahead_odometry;

/* A sweep of a level laser, as in sensor_msgs/LaserScan. A range of +INFINITY is free space. */
typedef struct wayahead_scan {
    wayahead_time stamp; /* of the first range */
    uint32_t sensor;     /* from 0 to 7, to tell several lasers apart */
    wayahead_pose mount; /* of the laser, in the base's frame */
    float angle_min, angle_increment, time_increment, range_min, range_max;
    const float *ranges;
    size_t count;
} wayahead_scan;

/* A costmap in the fixed frame, as in nav_msgs/OccupancyGrid. Cells of 100 are obstacles that no scan clears. */
typedef struct wayahead_costmap {
    wayahead_pose origin; /* the outer corner of the first cell */
    float resolution;
    uint32_t width, height;
    const int8_t *cells; /* row after row */
} wayahead_costmap;

typedef struct wayahead_output {
    wayahead_state state;
    wayahead_twist command; /* zero with `drive: none` */
    wayahead_pose waypoint; /* where to be, in the fixed frame */
    double path_left;
} wayahead_output;

/* settings is YAML text, such as "drive: diff\nv_max: 1". 'wayahead config' lists the keys. */
wayahead_status wayahead_create(const char *settings, wayahead_controller *controller);
wayahead_status wayahead_destroy(wayahead_controller controller);

/* Changes a live setting, as in "v_max=0.3". */
wayahead_status wayahead_set(wayahead_controller controller, const char *setting);
/* 0 stops the robot at the next tick, and anything else lets it go on. */
wayahead_status wayahead_enable(wayahead_controller controller, int enabled);
/* Forgets the target and what the scans have shown, and stops waiting for lasers that have fallen silent. */
wayahead_status wayahead_reset(wayahead_controller controller);

/* now is when the input arrived. Scans and costmaps need the setting `obstacles`. */
wayahead_status wayahead_observe_odometry(wayahead_controller controller, wayahead_time now, const wayahead_odometry *odometry);
wayahead_status wayahead_observe_scan(wayahead_controller controller, wayahead_time now, const wayahead_scan *scan);
wayahead_status wayahead_observe_costmap(wayahead_controller controller, wayahead_time now, const wayahead_costmap *costmap);
/* A sighting of what to follow, in the fixed frame. Its yaw is NAN if it is not known. */
wayahead_status wayahead_observe_target(wayahead_controller controller, wayahead_time now, wayahead_time stamp, const wayahead_pose *target);

/* Takes a path in the fixed frame. Only the last yaw counts, and it may be NAN. An empty path, or a refused one, ends the last. */
wayahead_status wayahead_follow_path(wayahead_controller controller, wayahead_time now, const wayahead_pose *poses, size_t count);

/* Computes the command. Unless this returns WAYAHEAD_OK, the command is zero and the state is WAYAHEAD_STOPPED. */
wayahead_status wayahead_tick(wayahead_controller controller, wayahead_time now, wayahead_output *output);

/* These write a line of UTF-8, cut to fit, or an empty one if there is nothing to say. 512 bytes are enough. */

/* Why the robot does not move. */
wayahead_status wayahead_reason(wayahead_controller controller, char *text, size_t size);
/* The next warning about the inputs or the settings. Each comes once, so log it. */
wayahead_status wayahead_next_warning(wayahead_controller controller, char *text, size_t size);

/* Why this thread's last call did not succeed. The text lasts until its next one that fails. */
const char *wayahead_error(void);

#ifdef __cplusplus
}
#endif

#endif
