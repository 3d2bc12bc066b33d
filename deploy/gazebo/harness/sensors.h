// Stand-ins for libgazebo_ros_p3d.so and libgazebo_ros_laser.so.
#pragma once

#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include <gazebo/sensors/RaySensor.hh>
#include <nav_msgs/Odometry.h>
#include <sensor_msgs/LaserScan.h>

#include "plugin.h"

// A P3D publishes a link's true pose.
class P3D : public Plugin {
 public:
  P3D(const ModelPtr& model, const Parameters& parameters)
      : link_(model->GetLink(parameters.Text("bodyName"))),
        frame_(parameters.Text("frameName")),
        timer_(parameters.Number("updateRate"), ros::Time(1 / parameters.Number("updateRate"))),
        poses_(ros::NodeHandle(parameters.Namespace("")).advertise<nav_msgs::Odometry>(parameters.Text("topicName"), 10)) {
    if (!link_) throw std::runtime_error("<bodyName> names no link");
  }

  std::string Unconnected() const override { return Unheard(poses_); }
  void Reset() override { timer_.Reset(); }
  const LinkPtr& Link() const { return link_; }

  void Update(ros::Time now) override {
    if (!timer_.Due(now)) return;
    nav_msgs::Odometry message;
    message.header.stamp = now;
    message.header.frame_id = frame_;
    message.child_frame_id = link_->GetName();
    message.pose.pose = ToMessage(link_->WorldPose());
    // The message's definition wants the twist in the child's frame, but the plugin sends it in the world's.
    message.twist.twist.linear = ToMessage<geometry_msgs::Vector3>(link_->WorldLinearVel());
    message.twist.twist.angular = ToMessage<geometry_msgs::Vector3>(link_->WorldAngularVel());
    poses_.publish(message);
  }

 private:
  LinkPtr link_;
  std::string frame_;
  Timer timer_;
  ros::Publisher poses_;
};

// A Laser publishes the scans of Gazebo's ray sensor, and where that is on its link, as robot_state_publisher would.
class Laser : public Plugin {
 public:
  Laser(const LinkPtr& link, gazebo::sensors::RaySensorPtr sensor, const Parameters& parameters)
      : sensor_(std::move(sensor)), frame_(parameters.Text("frameName")), timer_(sensor_->UpdateRate(), ros::Time(1 / sensor_->UpdateRate())) {
    // Left active, it would scan on a thread of its own, at whatever moment that gets to run.
    sensor_->SetActive(false);
    ros::NodeHandle node(parameters.Namespace(""));
    scans_ = node.advertise<sensor_msgs::LaserScan>(parameters.Text("topicName"), 10);
    mount_ = node.advertise<tf2_msgs::TFMessage>("/tf_static", 1, /*latch=*/true);
    pending_mount_ = Transform({}, link->GetName(), frame_, sensor_->Pose());
  }

  // A robot that does not look at its scans is allowed to drive.
  std::string Unconnected() const override { return Unheard(mount_); }
  void Reset() override { timer_.Reset(); }

  void Update(ros::Time now) override {
    // Not before the peers are connected: one that connects just as a latched message goes out may miss it.
    if (pending_mount_) mount_.publish(*std::exchange(pending_mount_, std::nullopt));
    if (!timer_.Due(now) || scans_.getNumSubscribers() == 0) return;
    sensor_->Update(/*force=*/true);
    std::vector<double> ranges;
    sensor_->Ranges(ranges);
    sensor_msgs::LaserScan message;
    message.header.stamp = now;
    message.header.frame_id = frame_;
    message.angle_min = sensor_->AngleMin().Radian();
    message.angle_max = sensor_->AngleMax().Radian();
    message.angle_increment = sensor_->AngleResolution();
    message.range_min = sensor_->RangeMin();
    message.range_max = sensor_->RangeMax();
    message.ranges.assign(ranges.begin(), ranges.end());
    scans_.publish(message);
  }

 private:
  gazebo::sensors::RaySensorPtr sensor_;
  std::string frame_;
  Timer timer_;
  ros::Publisher scans_, mount_;
  std::optional<tf2_msgs::TFMessage> pending_mount_;
};
