package ros1_test

import (
	"errors"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"go.uber.org/goleak"
	"go.uber.org/zap"

	"github.com/wayahead-robotics/wayahead/internal/ros/msgs"
	"github.com/wayahead-robotics/wayahead/internal/ros/ros1"
	"github.com/wayahead-robotics/wayahead/internal/ros/rostest"
	"github.com/wayahead-robotics/wayahead/internal/ros/transport"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func TestPeersPublishAndSubscribe(t *testing.T) {
	m := rostest.StartMaster(t)
	for name, start := range map[string]func(string, ...string) *rostest.Process{"rospy": m.Rospy, "roscpp": m.Roscpp} {
		sent := msgs.PoseStamped{Header: msgs.Header{Stamp: 1234567891, Frame: "map"}}
		sent.Pose.Position.X = 0.25
		m.Advertise(name+"/waypoint", msgs.PoseStampedType).Publish(msgs.Encode(&sent))
		start("echo", "__ns:="+name).Await("pose 1.234567891 0.25")

		targets := rostest.Listen[msgs.PoseStamped](m, name+"/target")
		start("circle", "__ns:="+name)
		targets.Await("a pose of "+name, func(pose msgs.PoseStamped) bool { return pose.Header.Frame == "odom" })
	}
}

func newNode(t *testing.T, m *rostest.Master) *ros1.Node {
	t.Helper()
	args, err := ros1.ParseArgs("ours", nil, m.Getenv)
	if err != nil {
		t.Fatal(err)
	}
	n, err := ros1.NewNode(t.Context(), args, zap.NewNop())
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(n.Close)
	return n
}

func TestParameters(t *testing.T) {
	m := rostest.StartMaster(t)
	n := newNode(t, m)
	m.Run("rosparam", "set", "/ours", `{text: "<é&>", list: [1, 2.5], flag: true}`)
	if err := n.SetParam("~group/small", 1e-9); err != nil {
		t.Fatal(err)
	}
	got, err := n.Param(t.Context(), "~")
	want := map[string]any{"text": "<é&>", "list": []any{1, 2.5}, "flag": true, "group": map[string]any{"small": 1e-9}}
	if diff := cmp.Diff(any(want), got); err != nil || diff != "" {
		t.Errorf("%v\n%s", err, diff)
	}
	if got, err := n.Param(t.Context(), "/absent"); got != nil || err != nil {
		t.Errorf("an absent parameter is %v, %v", got, err)
	}
}

const client = `
import rospy, rosgraph, xmlrpc.client
from std_srvs.srv import SetBool
for persistent in False, True:
    switch = rospy.ServiceProxy("/ours/switch", SetBool, persistent=persistent)
    print(switch(True).message, switch(True).message)
    try:
        switch(False)
    except rospy.ServiceException as error:
        print("failed:", "only on" in str(error))
api = xmlrpc.client.ServerProxy(rosgraph.Master("/test").lookupNode("/ours"))
for method in "getPublications", "getSubscriptions", "getBusStats", "getBusInfo":
    print(getattr(api, method)("/test"))
print(api.getMasterUri("/test")[2] == rosgraph.get_master_uri(), api.paramUpdate("/test", "/a", 1), api.nonsense("/test")[0])
`

func TestServicesAndTheNodeAPI(t *testing.T) {
	m := rostest.StartMaster(t)
	n := newNode(t, m)
	n.Advertise("out", msgs.StringType, transport.PublishOptions{})
	n.Subscribe("in", transport.SubscribeOptions{Types: []*msgs.Type{msgs.ClockType}}, nil)
	n.Serve("~switch", msgs.SetBoolService, func(request []byte) ([]byte, error) {
		if request[0] == 0 {
			return nil, errors.New("only on")
		}
		return msgs.Encode(&msgs.SetBoolResponse{Message: "on"}), nil
	})
	if err := n.Join(); err != nil {
		t.Fatal(err)
	}
	m.Python("import rospy; rospy.wait_for_service('/ours/switch'); print('there')").Await("there")

	p := m.Python(client)
	p.Wait()
	want := strings.Repeat("on on\nfailed: True\n", 2) + `[1, '', [['/out', 'std_msgs/String']]]
[1, '', [['/in', 'rosgraph_msgs/Clock']]]
[1, '', [[['/out', 0, []]], [['/in', []]], []]]
[1, '', []]
True [1, '', 0] -1
`
	if diff := cmp.Diff(want, p.Output()); diff != "" {
		t.Error(diff)
	}
}
