// What the stand-ins for gazebo_ros's plugins share.
#pragma once

#include <stdexcept>
#include <string>

#include <gazebo/physics/physics.hh>
#include <geometry_msgs/Pose.h>
#include <geometry_msgs/TransformStamped.h>
#include <ros/ros.h>
#include <tf2_msgs/TFMessage.h>

using gazebo::physics::JointPtr;
using gazebo::physics::LinkPtr;
using gazebo::physics::ModelPtr;
using gazebo::physics::WorldPtr;
using ignition::math::Pose3d;
using ignition::math::Vector3d;

// Parameters are what the world says to one plugin.
class Parameters {
 public:
  // Finds the plugin with that file name in a model or a sensor, if it has one.
  Parameters(const sdf::ElementPtr& owner, const std::string& library) {
    element_ = owner->HasElement("plugin") ? owner->GetElement("plugin") : nullptr;
    while (element_ && element_->Get<std::string>("filename") != library) element_ = element_->GetNextElement("plugin");
  }

  explicit operator bool() const { return element_ != nullptr; }

  std::string Text(const std::string& name) const {
    if (!element_->HasElement(name)) throw std::runtime_error(element_->Get<std::string>("filename") + " needs <" + name + ">");
    return element_->Get<std::string>(name);
  }

  double Number(const std::string& name) const { return std::stod(Text(name)); }

  // Returns the namespace of the plugin's topics. Each plugin has its own default.
  std::string Namespace(const std::string& fallback) const {
    const auto given = element_->HasElement("robotNamespace") ? Text("robotNamespace") : "";
    return given.empty() ? fallback : given;
  }

 private:
  sdf::ElementPtr element_;
};

class Plugin {
 public:
  virtual ~Plugin() = default;

  // Returns a topic with nobody at its other end, or nothing.
  virtual std::string Unconnected() const = 0;
  // Is called after each step of the physics.
  virtual void Update(ros::Time now) = 0;
  virtual void Reset() = 0;
};

// A Timer comes due at a rate in simulated time.
class Timer {
 public:
  Timer(double rate, ros::Time first) : period_(1 / rate), first_(first), due_(first) {}

  bool Due(ros::Time now) {
    if (now < due_) return false;
    due_ += period_;
    return true;
  }

  double Period() const { return period_.toSec(); }
  void Reset() { due_ = first_; }

 private:
  ros::Duration period_;
  ros::Time first_, due_;
};

inline std::string Unheard(const ros::Publisher& publisher) {
  return publisher.getNumSubscribers() > 0 ? "" : publisher.getTopic();
}

template <typename Message>
Message ToMessage(const Vector3d& vector) {
  Message message;
  message.x = vector.X();
  message.y = vector.Y();
  message.z = vector.Z();
  return message;
}

inline geometry_msgs::Pose ToMessage(const Pose3d& pose) {
  geometry_msgs::Pose message;
  message.position = ToMessage<geometry_msgs::Point>(pose.Pos());
  message.orientation.x = pose.Rot().X();
  message.orientation.y = pose.Rot().Y();
  message.orientation.z = pose.Rot().Z();
  message.orientation.w = pose.Rot().W();
  return message;
}

inline tf2_msgs::TFMessage Transform(ros::Time stamp, const std::string& parent, const std::string& child, const Pose3d& pose) {
  tf2_msgs::TFMessage message;
  auto& transform = message.transforms.emplace_back();
  transform.header.stamp = stamp;
  transform.header.frame_id = parent;
  transform.child_frame_id = child;
  transform.transform.translation = ToMessage<geometry_msgs::Vector3>(pose.Pos());
  transform.transform.rotation = ToMessage(pose).orientation;
  return message;
}
