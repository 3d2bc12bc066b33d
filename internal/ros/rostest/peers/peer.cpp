// A roscpp peer for tests. Its first argument is its role:
//
//   circle  publishes `target` on a 2 m circle at 1 m/s, at ~rate Hz and ~delay seconds late
//   echo    prints "pose SECONDS X Y" for each `waypoint`
//   relay   republishes `target` as `waypoint`

#include <geometry_msgs/PoseStamped.h>
#include <ros/ros.h>

#include <cmath>
#include <cstdio>
#include <string>

using geometry_msgs::PoseStamped;

static void circle(ros::NodeHandle& node) {
  ros::Publisher target = node.advertise<PoseStamped>("target", 1000);
  ros::Rate rate(ros::param::param("~rate", 10.0));
  const ros::Duration delay(ros::param::param("~delay", 0.1));
  for (PoseStamped pose; ros::ok(); rate.sleep()) {
    pose.header.stamp = ros::Time::now() - delay;
    pose.header.frame_id = "odom";
    const double angle = pose.header.stamp.toSec() / 2;
    pose.pose.position.x = 2 * std::cos(angle);
    pose.pose.position.y = 2 * std::sin(angle);
    pose.pose.orientation.w = 1;
    target.publish(pose);
  }
}

template <class Callback>
static void spinOn(ros::NodeHandle& node, const std::string& topic, Callback callback) {
  ros::Subscriber subscriber =
      node.subscribe<PoseStamped>(topic, 100, callback, {}, ros::TransportHints().tcpNoDelay());
  ros::spin();
}

int main(int argc, char** argv) {
  const std::string role = argv[1];
  ros::init(argc, argv, role, ros::init_options::AnonymousName);
  ros::NodeHandle node;
  if (role == "circle") {
    circle(node);
  } else if (role == "echo") {
    spinOn(node, "waypoint", [](const PoseStamped::ConstPtr& pose) {
      std::printf("pose %.9f %.17g %.17g\n", pose->header.stamp.toSec(), pose->pose.position.x, pose->pose.position.y);
      std::fflush(stdout);
    });
  } else {
    ros::Publisher waypoint = node.advertise<PoseStamped>("waypoint", 100);
    spinOn(node, "target", [&](const PoseStamped::ConstPtr& pose) { waypoint.publish(pose); });
  }
}
