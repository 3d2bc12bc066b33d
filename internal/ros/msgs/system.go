package msgs

import (
	"math/bits"

	"github.com/wayahead-robotics/wayahead/timing"
)

// Clock is rosgraph_msgs/Clock.
type Clock struct {
	Time timing.Time
}

// Type implements Message.
func (*Clock) Type() *Type { return ClockType }

func (m *Clock) walk(c *Codec) {
	c.time(&m.Time)
}

// String is std_msgs/String.
type String struct {
	Data string
}

// Type implements Message.
func (*String) Type() *Type { return StringType }

func (m *String) walk(c *Codec) {
	c.string(&m.Data)
}

// SetBoolRequest is the request of std_srvs/SetBool.
type SetBoolRequest struct {
	Data bool
}

// Type implements Message.
func (*SetBoolRequest) Type() *Type { return SetBoolService.Request }

func (m *SetBoolRequest) walk(c *Codec) {
	c.bool(&m.Data)
}

// SetBoolResponse is the response of std_srvs/SetBool, and of std_srvs/Trigger, which is encoded alike.
type SetBoolResponse struct {
	Success bool
	Message string
}

// Type implements Message.
func (*SetBoolResponse) Type() *Type { return SetBoolService.Response }

func (m *SetBoolResponse) walk(c *Codec) {
	c.bool(&m.Success)
	c.string(&m.Message)
}

// The levels of a Log.
const (
	LogDebug uint8 = 1 << iota
	LogInfo
	LogWarn
	LogError
	LogFatal
)

// Log is rosgraph_msgs/Log, and ROS 2's rcl_interfaces/Log, which has no frame and no topics.
type Log struct {
	Header         Header
	Level          uint8
	Node, Message  string
	File, Function string
	Line           uint32
	Topics         []string
}

// Type implements Message.
func (*Log) Type() *Type { return LogType }

func (m *Log) walk(c *Codec) {
	if c.cdr {
		c.time(&m.Header.Stamp)
		level := 10 * uint8(bits.Len8(m.Level)) // ROS 2 counts in tens
		c.uint8(&level)
		store(c, &m.Level, uint8(uint(1)<<(level/10)>>1))
	} else {
		m.Header.walk(c)
		c.uint8(&m.Level)
	}
	c.string(&m.Node)
	c.string(&m.Message)
	c.string(&m.File)
	c.string(&m.Function)
	c.uint32(&m.Line)
	if !c.cdr {
		list(c, &m.Topics, stringSize, func(topic *string, c *Codec) { c.string(topic) })
	}
}

// The levels of a DiagnosticStatus.
const (
	DiagnosticOK uint8 = iota
	DiagnosticWarn
	DiagnosticError
)

// DiagnosticArray is diagnostic_msgs/DiagnosticArray.
type DiagnosticArray struct {
	Header Header
	Status []DiagnosticStatus
}

// Type implements Message.
func (*DiagnosticArray) Type() *Type { return DiagnosticArrayType }

func (m *DiagnosticArray) walk(c *Codec) {
	m.Header.walk(c)
	list(c, &m.Status, 1+3*stringSize+listSize, (*DiagnosticStatus).walk)
}

// DiagnosticStatus is diagnostic_msgs/DiagnosticStatus.
type DiagnosticStatus struct {
	Level                     uint8
	Name, Message, HardwareID string
	Values                    []KeyValue
}

func (m *DiagnosticStatus) walk(c *Codec) {
	c.uint8(&m.Level)
	c.string(&m.Name)
	c.string(&m.Message)
	c.string(&m.HardwareID)
	list(c, &m.Values, 2*stringSize, (*KeyValue).walk)
}

// KeyValue is diagnostic_msgs/KeyValue.
type KeyValue struct {
	Key, Value string
}

func (m *KeyValue) walk(c *Codec) {
	c.string(&m.Key)
	c.string(&m.Value)
}
