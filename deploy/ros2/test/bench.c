// Two programs on rcl, for test_bench.py.
//
//   bench relay --ros-args ...   republishes target as waypoint, and does nothing else
//   bench drive ROUNDS           times /ours and /relay in turn, and prints "CONTENDER NANOSECONDS" lines
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include <geometry_msgs/msg/pose_stamped.h>
#include <rcl/error_handling.h>
#include <rcl/rcl.h>
#include <rosidl_runtime_c/string_functions.h>

#define SECOND 1000000000LL

static rcl_context_t context;
static rcl_node_t node;
static rcl_wait_set_t waiting;
static geometry_msgs__msg__PoseStamped pose;

typedef struct {
  rcl_subscription_t in;
  rcl_publisher_t out;
} link_t;

static void must(rcl_ret_t code) {
  if (code != RCL_RET_OK) {
    fprintf(stderr, "%s\n", rcl_get_error_string().str);
    exit(1);
  }
}

static int64_t now(clockid_t clock) {
  struct timespec t;
  clock_gettime(clock, &t);
  return t.tv_sec * SECOND + t.tv_nsec;
}

static void open_link(link_t *link, const char *in, const char *out) {
  const rosidl_message_type_support_t *type = ROSIDL_GET_MSG_TYPE_SUPPORT(geometry_msgs, msg, PoseStamped);
  rcl_subscription_options_t in_options = rcl_subscription_get_default_options();
  rcl_publisher_options_t out_options = rcl_publisher_get_default_options();
  *link = (link_t){rcl_get_zero_initialized_subscription(), rcl_get_zero_initialized_publisher()};
  must(rcl_subscription_init(&link->in, &node, type, in, &in_options));
  must(rcl_publisher_init(&link->out, &node, type, out, &out_options));
}

static bool receive(link_t *link, int64_t timeout) {
  must(rcl_wait_set_clear(&waiting));
  must(rcl_wait_set_add_subscription(&waiting, &link->in, NULL));
  return rcl_wait(&waiting, timeout) == RCL_RET_OK && rcl_take(&link->in, &pose, NULL, NULL) == RCL_RET_OK;
}

// exchange sends a target, and returns the time until the first waypoint whose stamp is not
// older. One that does not come counts as a second.
static int64_t exchange(link_t *link) {
  while (receive(link, 0)) {
  }
  int64_t stamp = now(CLOCK_REALTIME);
  double angle = (double)(stamp % (1000000 * SECOND)) / SECOND / 8;
  pose.header.stamp.sec = (int32_t)(stamp / SECOND);
  pose.header.stamp.nanosec = (uint32_t)(stamp % SECOND);
  rosidl_runtime_c__String__assign(&pose.header.frame_id, "odom");
  pose.pose.position.x = 2 * cos(angle);
  pose.pose.position.y = 2 * sin(angle);

  int64_t sent = now(CLOCK_MONOTONIC), took = 0;
  must(rcl_publish(&link->out, &pose, NULL));
  while (took < SECOND) {
    bool heard = receive(link, SECOND);
    took = now(CLOCK_MONOTONIC) - sent;
    if (heard && pose.header.stamp.sec * SECOND + pose.header.stamp.nanosec >= stamp) {
      return took;
    }
  }
  return SECOND;
}

// drive gives each 200 targets a second, in a shuffled order, so that whatever else the machine does strikes both alike.
static void drive(int rounds) {
  const char *names[] = {"ours", "relay"};
  link_t links[2];
  open_link(&links[0], "/ours/waypoint", "/ours/target");
  open_link(&links[1], "/relay/waypoint", "/relay/target");
  const int warm_up = 600;
  for (int round = -warm_up; round < rounds; round++) {
    for (int turn = 0, first = rand() % 2; turn < 2; turn++) {
      int64_t took = exchange(&links[turn ^ first]);
      if (round >= 0) {
        printf("%s %lld\n", names[turn ^ first], (long long)took);
      }
      nanosleep(&(struct timespec){.tv_nsec = 2300000}, NULL);
    }
  }
}

int main(int argc, const char *argv[]) {
  rcl_init_options_t options = rcl_get_zero_initialized_init_options();
  rcl_node_options_t node_options = rcl_node_get_default_options();
  context = rcl_get_zero_initialized_context();
  node = rcl_get_zero_initialized_node();
  waiting = rcl_get_zero_initialized_wait_set();
  must(rcl_init_options_init(&options, rcl_get_default_allocator()));
  must(rcl_init(argc, argv, &options, &context));
  must(rcl_node_init(&node, argv[1], "", &context, &node_options));
  must(rcl_wait_set_init(&waiting, 1, 0, 0, 0, 0, 0, &context, rcl_get_default_allocator()));
  geometry_msgs__msg__PoseStamped__init(&pose);

  if (strcmp(argv[1], "drive") == 0) {
    drive(atoi(argv[2]));
    fflush(stdout);
    _Exit(0);
  }
  link_t link;
  open_link(&link, "target", "waypoint");
  for (;;) {
    if (receive(&link, -1)) {
      must(rcl_publish(&link.out, &pose, NULL));
    }
  }
}
