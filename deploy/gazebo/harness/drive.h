// Stands in for libgazebo_ros_diff_drive.so and libgazebo_ros_skid_steer_drive.so.
#pragma once

#include <algorithm>
#include <deque>
#include <optional>
#include <vector>

#include <geometry_msgs/Twist.h>
#include <nav_msgs/Odometry.h>

#include "plugin.h"

// A Drive turns the wheels by the last cmd_vel, however old, and publishes odometry and its transform.
class Drive : public Plugin {
 public:
  explicit Drive(const ModelPtr& robot) : robot_(robot) {
    if (const Parameters diff{robot->GetSDF(), "libgazebo_ros_diff_drive.so"}) {
      left_ = {Joint(diff, "leftJoint")};
      right_ = {Joint(diff, "rightJoint")};
      // Of all these plugins, only this one puts its topics under the model's name by default.
      Load(diff, diff.Namespace(robot->GetName()), "wheelTorque");
    } else if (const Parameters skid{robot->GetSDF(), "libgazebo_ros_skid_steer_drive.so"}) {
      left_ = {Joint(skid, "leftFrontJoint"), Joint(skid, "leftRearJoint")};
      right_ = {Joint(skid, "rightFrontJoint"), Joint(skid, "rightRearJoint")};
      dead_reckoning_ = true;
      Load(skid, skid.Namespace(""), "torque");
    } else {
      throw std::runtime_error("model " + robot->GetName() + " has no drive");
    }
  }

  std::string Unconnected() const override {
    if (commands_.getNumPublishers() == 0) return commands_.getTopic();
    return Unheard(odometry_).empty() ? Unheard(transforms_) : Unheard(odometry_);
  }

  // Makes a command the current one, if it has arrived on cmd_vel.
  bool Accept(double speed, double turn) {
    const auto same = [&](const geometry_msgs::Twist& twist) { return twist.linear.x == speed && twist.angular.z == turn; };
    const auto found = std::find_if(arrived_.begin(), arrived_.end(), same);
    if (found == arrived_.end()) return false;
    arrived_.erase(arrived_.begin(), found);
    return true;
  }

  void Update(ros::Time now) override {
    if (dead_reckoning_) Reckon(robot_->GetWorld()->Physics()->GetMaxStepSize());
    if (!timer_->Due(now)) return;
    Report(now);
    Actuate(arrived_.front());
  }

  void Reset() override {
    timer_->Reset();
    reckoned_ = {};
    arrived_.emplace_front();
    Actuate({});
  }

 private:
  JointPtr Joint(const Parameters& parameters, const std::string& name) const {
    const auto joint = robot_->GetJoint(parameters.Text(name));
    if (!joint) throw std::runtime_error("<" + name + "> names no joint");
    return joint;
  }

  void Load(const Parameters& parameters, const std::string& space, const std::string& torque) {
    torque_ = parameters.Number(torque);
    track_ = parameters.Number("wheelSeparation");
    radius_ = parameters.Number("wheelDiameter") / 2;
    frame_ = parameters.Text("odometryFrame");
    base_frame_ = parameters.Text("robotBaseFrame");
    // Half a period in, which is the end of the referee's first step.
    const double rate = parameters.Number("updateRate");
    timer_.emplace(rate, ros::Time(0.5 / rate));

    ros::NodeHandle node(space);
    transforms_ = node.advertise<tf2_msgs::TFMessage>("/tf", 10);
    odometry_ = node.advertise<nav_msgs::Odometry>(parameters.Text("odometryTopic"), 10);
    commands_ = node.subscribe(parameters.Text("commandTopic"), 100, &Drive::Arrive, this, ros::TransportHints().tcpNoDelay());
    Actuate({});
  }

  void Arrive(const geometry_msgs::Twist& command) { arrived_.push_back(command); }

  // The wheels obey as far as their torque and the floor allow.
  void Actuate(const geometry_msgs::Twist& command) {
    const double turn = command.angular.z * track_ / 2;
    Spin(left_, command.linear.x - turn);
    Spin(right_, command.linear.x + turn);
  }

  void Spin(const std::vector<JointPtr>& axles, double speed) const {
    for (const auto& axle : axles) {
      axle->SetParam("fmax", 0, torque_);
      axle->SetParam("vel", 0, speed / radius_);
    }
  }

  double WheelSpeed() const {
    double sum = 0;
    for (const auto* side : {&left_, &right_}) {
      for (const auto& axle : *side) sum += axle->GetVelocity(0);
    }
    return radius_ * sum / static_cast<double>(left_.size() + right_.size());
  }

  // As a Jackal does, and unlike the plugin, it takes its speed from the wheels and its turn from a gyro. It misses all slip.
  void Reckon(double seconds) {
    reckoned_.Pos() += reckoned_.Rot() * Vector3d(WheelSpeed() * seconds, 0, 0);
    reckoned_.Rot() = {0, 0, reckoned_.Rot().Yaw() + robot_->WorldAngularVel().Z() * seconds};
  }

  void Report(ros::Time now) {
    const auto pose = dead_reckoning_ ? reckoned_ : robot_->WorldPose();
    const auto velocity = dead_reckoning_ ? Vector3d(WheelSpeed(), 0, 0) : robot_->RelativeLinearVel();
    nav_msgs::Odometry message;
    message.header.stamp = now;
    message.header.frame_id = frame_;
    message.child_frame_id = base_frame_;
    message.pose.pose = ToMessage(pose);
    message.twist.twist.linear.x = velocity.X();
    message.twist.twist.linear.y = velocity.Y();
    message.twist.twist.angular.z = robot_->WorldAngularVel().Z();
    transforms_.publish(Transform(now, frame_, base_frame_, pose));
    odometry_.publish(message);
  }

  ModelPtr robot_;
  std::vector<JointPtr> left_, right_;
  double torque_ = 0, track_ = 0, radius_ = 0;
  std::string frame_, base_frame_;
  std::optional<Timer> timer_;
  bool dead_reckoning_ = false;
  Pose3d reckoned_;

  ros::Publisher transforms_, odometry_;
  ros::Subscriber commands_;
  std::deque<geometry_msgs::Twist> arrived_{1};  // the current command, then those that are not yet accepted
};
