// A Gazebo system plugin that stands in for gazebo_ros, which Debian lacks. It drives the robot by the
// parameters that the world gives to libgazebo_ros_diff_drive.so, and publishes the true poses.
//
// The simulation advances only when a time arrives on /harness/run_until, so a busy computer makes a
// run slower and not different. A time in the past resets the simulation.
#include <string>
#include <thread>

#include <gazebo/common/common.hh>
#include <gazebo/physics/physics.hh>
#include <geometry_msgs/PoseStamped.h>
#include <geometry_msgs/Twist.h>
#include <nav_msgs/Odometry.h>
#include <ros/callback_queue.h>
#include <ros/ros.h>
#include <rosgraph_msgs/Clock.h>

namespace {

using gazebo::physics::JointPtr;
using gazebo::physics::LinkPtr;
using gazebo::physics::ModelPtr;
using gazebo::physics::WorldPtr;

// Returns the parameters that a model gives to the plugin of that name.
sdf::ElementPtr Parameters(const ModelPtr& model, const std::string& name) {
  for (auto plugin = model->GetSDF()->GetElement("plugin"); plugin; plugin = plugin->GetNextElement("plugin")) {
    if (plugin->Get<std::string>("name") == name) return plugin;
  }
  throw std::runtime_error("model " + model->GetName() + " has no plugin " + name);
}

geometry_msgs::PoseStamped TruePose(const LinkPtr& link, ros::Time now) {
  const auto pose = link->WorldPose();
  geometry_msgs::PoseStamped message;
  message.header.stamp = now;
  message.header.frame_id = "world";
  message.pose.position.x = pose.Pos().X();
  message.pose.position.y = pose.Pos().Y();
  message.pose.position.z = pose.Pos().Z();
  message.pose.orientation.x = pose.Rot().X();
  message.pose.orientation.y = pose.Rot().Y();
  message.pose.orientation.z = pose.Rot().Z();
  message.pose.orientation.w = pose.Rot().W();
  return message;
}

// Turns the wheels by the last cmd_vel, however old, and publishes odometry.
class Drive {
 public:
  Drive(ros::NodeHandle& node, const ModelPtr& robot) : parameters_(Parameters(robot, "drive")) {
    base_ = robot->GetLink(Text("robotBaseFrame"));
    left_ = robot->GetJoint(Text("leftJoint"));
    right_ = robot->GetJoint(Text("rightJoint"));
    odometry_ = node.advertise<nav_msgs::Odometry>(Text("odometryTopic"), 10);
    commands_ = node.subscribe(Text("commandTopic"), 1, &Drive::Command, this, ros::TransportHints().tcpNoDelay());
  }

  bool Connected() const { return commands_.getNumPublishers() > 0 && odometry_.getNumSubscribers() > 0; }
  const LinkPtr& Base() const { return base_; }

  void Reset() {
    command_ = wheels_ = {};
    due_ = {};
  }

  void Report(ros::Time now) {
    if (now < due_) return;
    const auto pose = TruePose(base_, now);
    nav_msgs::Odometry message;
    message.header.stamp = now;
    message.header.frame_id = Text("odometryFrame");
    message.child_frame_id = Text("robotBaseFrame");
    message.pose.pose = pose.pose;
    message.twist.twist.linear.x = base_->RelativeLinearVel().X();
    message.twist.twist.linear.y = base_->RelativeLinearVel().Y();
    message.twist.twist.angular.z = base_->WorldAngularVel().Z();
    odometry_.publish(message);
    due_ = now + ros::Duration(1 / Number("updateRate"));
    wheels_ = command_;
  }

  // The wheels take a command up at the update after it arrived, as far as their torque allows.
  void Actuate() {
    const double turn = wheels_.angular.z * Number("wheelSeparation") / 2;
    Spin(left_, wheels_.linear.x - turn);
    Spin(right_, wheels_.linear.x + turn);
  }

 private:
  std::string Text(const std::string& name) const { return parameters_->Get<std::string>(name); }
  double Number(const std::string& name) const { return std::stod(Text(name)); }
  void Command(const geometry_msgs::Twist& command) { command_ = command; }

  void Spin(const JointPtr& axle, double speed) {
    axle->SetParam("fmax", 0, Number("wheelTorque"));
    axle->SetParam("vel", 0, speed / (Number("wheelDiameter") / 2));
  }

  sdf::ElementPtr parameters_;
  LinkPtr base_;
  JointPtr left_, right_;
  ros::Publisher odometry_;
  ros::Subscriber commands_;
  geometry_msgs::Twist command_, wheels_;
  ros::Time due_;
};

class Stepper {
 public:
  explicit Stepper(const WorldPtr& world) : world_(world), drive_(node_, world->ModelByName("robot")) {
    const auto target = world->ModelByName("target");
    target_ = target->GetLink(Parameters(target, "sensor")->Get<std::string>("bodyName"));
    clock_ = node_.advertise<rosgraph_msgs::Clock>("/clock", 10);
    robot_truth_ = node_.advertise<geometry_msgs::PoseStamped>("/harness/robot", 10);
    target_truth_ = node_.advertise<geometry_msgs::PoseStamped>("/harness/target", 10);
    orders_ = node_.subscribe("/harness/run_until", 10, &Stepper::RunUntil, this, ros::TransportHints().tcpNoDelay());
  }

  bool Connected() const {
    return drive_.Connected() && clock_.getNumSubscribers() > 0 && robot_truth_.getNumSubscribers() > 0 &&
           target_truth_.getNumSubscribers() > 0;
  }

 private:
  ros::Time Now() const { return ros::Time(world_->SimTime().sec, world_->SimTime().nsec); }

  void RunUntil(const rosgraph_msgs::Clock& order) {
    if (order.clock < Now()) {
      world_->Reset();
      drive_.Reset();
    }
    drive_.Actuate();
    world_->Step(std::lround((order.clock - Now()).toSec() / world_->Physics()->GetMaxStepSize()));

    rosgraph_msgs::Clock clock;
    clock.clock = Now();
    clock_.publish(clock);
    drive_.Report(clock.clock);
    robot_truth_.publish(TruePose(drive_.Base(), clock.clock));
    target_truth_.publish(TruePose(target_, clock.clock));
  }

  ros::NodeHandle node_;
  WorldPtr world_;
  Drive drive_;
  LinkPtr target_;
  ros::Publisher clock_, robot_truth_, target_truth_;
  ros::Subscriber orders_;
};

class Harness : public gazebo::SystemPlugin {
 public:
  void Load(int argc, char** argv) override {
    ros::init(argc, argv, "gazebo", ros::init_options::NoSigintHandler | ros::init_options::NoRosout);
    created_ = gazebo::event::Events::ConnectWorldCreated(
        [](const std::string& name) { std::thread(Serve, gazebo::physics::get_world(name)).detach(); });
  }

 private:
  // It serves until the process is killed.
  static void Serve(const WorldPtr& world) {
    world->Physics()->SetRealTimeUpdateRate(kStepsPerSecond);
    Stepper stepper(world);
    while (!stepper.Connected() || !world->Running()) ros::WallDuration(0.01).sleep();
    ros::spin();
  }

  // Faster than real time, yet a paused Gazebo still sleeps instead of spinning.
  static constexpr double kStepsPerSecond = 10000;
  gazebo::event::ConnectionPtr created_;
};

}  // namespace

namespace gazebo {
GZ_REGISTER_SYSTEM_PLUGIN(Harness)
}
