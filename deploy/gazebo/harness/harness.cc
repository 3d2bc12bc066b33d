// A Gazebo system plugin that stands in for gazebo_ros, which Debian lacks. It does what the world asks of
// gazebo_ros's plugins, under the names that those would use, and tells the referee the truth.
//
// The simulation advances only on orders, so a busy computer makes a run slower and not different.
// Each is a line of text on /harness/orders:
//
//   run NANOSECONDS V W   Wait for this command on cmd_vel, run until that time, and answer on /harness/truth.
//   place MODEL X Y YAW   Put a static model there.
//   stop DECELERATION     Brake the target in a straight line, and hold it until the next reset.
//   reset                 Reset the simulation, and its clock to zero.
#include <algorithm>
#include <deque>
#include <iostream>
#include <memory>
#include <optional>
#include <sstream>
#include <string>
#include <vector>

#include <gazebo/common/common.hh>
#include <gazebo/sensors/SensorsIface.hh>
#include <ros/callback_queue.h>
#include <rosgraph_msgs/Clock.h>
#include <std_msgs/String.h>

#include "drive.h"
#include "sensors.h"

namespace {

// A Stop takes a link out of the hands of the physics, and brings it to rest.
class Stop {
 public:
  Stop(const LinkPtr& link, double deceleration, ros::Time now)
      : link_(link), from_(link->WorldPose()), velocity_(link->WorldLinearVel()), began_(now), seconds_(velocity_.Length() / deceleration) {}

  void Apply(ros::Time now) const {
    const double t = std::min((now - began_).toSec(), seconds_);
    link_->SetWorldPose({from_.Pos() + velocity_ * t * (1 - t / (2 * seconds_)), from_.Rot()});
    link_->GetModel()->ResetPhysicsStates();
  }

 private:
  LinkPtr link_;
  Pose3d from_;
  Vector3d velocity_;
  ros::Time began_;
  double seconds_;
};

class Stepper {
 public:
  explicit Stepper(const WorldPtr& world) : world_(world), robot_(Model("robot")), drive_(std::make_shared<Drive>(robot_)) {
    plugins_.push_back(drive_);
    AddLasers();
    if (const auto target = world->ModelByName("target")) {
      const Parameters parameters(target->GetSDF(), "libgazebo_ros_p3d.so");
      if (!parameters) throw std::runtime_error("nothing publishes the target");
      const auto p3d = std::make_shared<P3D>(target, parameters);
      target_ = p3d->Link();
      plugins_.push_back(p3d);
    }
    world->Physics()->GetContactManager()->SetNeverDropContacts(true);

    // roscpp sends in the order of advertising, so the truth tells the referee that all else is out.
    clock_ = node_.advertise<rosgraph_msgs::Clock>("/clock", 10);
    truth_ = node_.advertise<std_msgs::String>("/harness/truth", 10);
    AwaitPeers();
    listener_ = node_.subscribe("/harness/orders", 100, &Stepper::Enqueue, this, ros::TransportHints().tcpNoDelay());
  }

  // Is called after each step of the physics, and keeps Gazebo's thread until there is more to run.
  void Stepped() {
    if (stop_) stop_->Apply(Now());
    NoteContacts();
    for (const auto& plugin : plugins_) plugin->Update(Now());
    if (Now() == until_) Report();
    while (Now() >= until_) Obey(NextOrder());
  }

 private:
  ros::Time Now() const { return ros::Time(world_->SimTime().sec, world_->SimTime().nsec); }

  ModelPtr Model(const std::string& name) const {
    const auto model = world_->ModelByName(name);
    if (!model) throw std::runtime_error("the world has no model " + name);
    return model;
  }

  void AddLasers() {
    for (const auto& link : robot_->GetLinks()) {
      if (!link->GetSDF()->HasElement("sensor")) continue;
      const Parameters parameters(link->GetSDF()->GetElement("sensor"), "libgazebo_ros_laser.so");
      const auto sensor = std::dynamic_pointer_cast<gazebo::sensors::RaySensor>(gazebo::sensors::get_sensor(link->GetSensorName(0)));
      if (parameters && sensor) plugins_.push_back(std::make_shared<Laser>(link, sensor, parameters));
    }
  }

  std::string Unconnected() const {
    for (const auto& plugin : plugins_) {
      if (const auto topic = plugin->Unconnected(); !topic.empty()) return topic;
    }
    return Unheard(clock_).empty() ? Unheard(truth_) : Unheard(clock_);
  }

  // The referee shows the last of these lines when it gives up.
  void AwaitPeers() const {
    std::string said;
    for (auto topic = Unconnected(); !topic.empty(); topic = Unconnected()) {
      if (topic != said) std::cerr << "harness: nobody is at the other end of " << (said = topic) << std::endl;
      ros::WallDuration(0.02).sleep();
    }
    std::cerr << "harness: connected" << std::endl;
  }

  static void Listen() { ros::getGlobalCallbackQueue()->callAvailable(ros::WallDuration(1)); }
  void Enqueue(const std_msgs::String& order) { orders_.push_back(order.data); }

  std::string NextOrder() {
    while (orders_.empty()) Listen();
    const auto order = orders_.front();
    orders_.pop_front();
    return order;
  }

  void Obey(const std::string& order) {
    std::istringstream words(order);
    std::string verb, name;
    uint64_t nanoseconds;
    double x, y, yaw, speed, turn, deceleration;
    words >> verb;
    if (verb == "run" && words >> nanoseconds >> speed >> turn) {
      while (!drive_->Accept(speed, turn)) Listen();
      until_.fromNSec(nanoseconds);
    } else if (verb == "place" && words >> name >> x >> y >> yaw) {
      Model(name)->SetWorldPose({x, y, 0, 0, 0, yaw});
    } else if (verb == "stop" && target_ && words >> deceleration) {
      stop_.emplace(target_, deceleration, Now());
    } else if (verb == "reset") {
      Reset();
    } else {
      throw std::runtime_error("cannot obey: " + order);
    }
  }

  void Reset() {
    world_->Reset();
    for (const auto& plugin : plugins_) plugin->Reset();
    stop_.reset();
    touched_.clear();
    until_ = {};
  }

  void NoteContacts() {
    const auto* contacts = world_->Physics()->GetContactManager();
    for (unsigned i = 0; i < contacts->GetContactCount(); ++i) {
      const auto a = contacts->GetContact(i)->collision1->GetModel(), b = contacts->GetContact(i)->collision2->GetModel();
      if (a != robot_ && b != robot_) continue;
      if (const auto other = (a == robot_ ? b : a)->GetName(); other != "ground") touched_ = other;
    }
  }

  void Report() {
    rosgraph_msgs::Clock clock;
    clock.clock = Now();
    clock_.publish(clock);

    const auto robot = robot_->WorldPose();
    const auto target = target_ ? target_->WorldPose().Pos() : Vector3d();
    std::ostringstream json;
    json.precision(17);
    json << R"({"time":)" << Now().toNSec() << R"(,"robot":{"x":)" << robot.Pos().X() << R"(,"y":)" << robot.Pos().Y()
         << R"(},"yaw":)" << robot.Rot().Yaw() << R"(,"target":{"x":)" << target.X() << R"(,"y":)" << target.Y()
         << R"(},"touched":")" << touched_ << R"("})";
    std_msgs::String message;
    message.data = json.str();
    truth_.publish(message);
  }

  ros::NodeHandle node_;
  WorldPtr world_;
  ModelPtr robot_;
  LinkPtr target_;  // null in a world without one
  std::shared_ptr<Drive> drive_;
  std::vector<std::shared_ptr<Plugin>> plugins_;

  ros::Publisher clock_, truth_;
  ros::Subscriber listener_;
  std::deque<std::string> orders_;

  ros::Time until_;
  std::optional<Stop> stop_;
  std::string touched_;  // the last model that the robot has touched, but for the ground
};

class Harness : public gazebo::SystemPlugin {
 public:
  void Load(int argc, char** argv) override {
    ros::init(argc, argv, "gazebo", ros::init_options::NoSigintHandler | ros::init_options::NoRosout);
    stepped_ = gazebo::event::Events::ConnectWorldUpdateEnd([this] {
      if (!stepper_) {
        const auto world = gazebo::physics::get_world();
        world->Physics()->SetRealTimeUpdateRate(0);  // as fast as the orders come
        stepper_ = std::make_unique<Stepper>(world);
      }
      stepper_->Stepped();
    });
  }

 private:
  gazebo::event::ConnectionPtr stepped_;
  std::unique_ptr<Stepper> stepper_;
};

}  // namespace

namespace gazebo {
GZ_REGISTER_SYSTEM_PLUGIN(Harness)
}
