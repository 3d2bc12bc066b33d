package msgs

// A Parameter is one of dynamic_reconfigure's four kinds of named value.
type Parameter[T bool | int32 | string | float64] struct {
	Name  string
	Value T
}

func walkParameters[T bool | int32 | string | float64](c *Codec, parameters *[]Parameter[T], value func(*T)) {
	list(c, parameters, stringSize+1, func(p *Parameter[T], c *Codec) {
		c.string(&p.Name)
		value(&p.Value)
	})
}

// Config is dynamic_reconfigure/Config.
type Config struct {
	Bools   []Parameter[bool]
	Ints    []Parameter[int32]
	Strings []Parameter[string]
	Doubles []Parameter[float64]
	Groups  []GroupState
}

// Type implements Message.
func (*Config) Type() *Type { return ConfigType }

func (m *Config) walk(c *Codec) {
	walkParameters(c, &m.Bools, c.bool)
	walkParameters(c, &m.Ints, c.int32)
	walkParameters(c, &m.Strings, c.string)
	walkParameters(c, &m.Doubles, c.float64)
	list(c, &m.Groups, stringSize+1+2*4, (*GroupState).walk)
}

// GroupState is dynamic_reconfigure/GroupState.
type GroupState struct {
	Name       string
	State      bool
	ID, Parent int32
}

func (m *GroupState) walk(c *Codec) {
	c.string(&m.Name)
	c.bool(&m.State)
	c.int32(&m.ID)
	c.int32(&m.Parent)
}

// ConfigDescription is dynamic_reconfigure/ConfigDescription.
type ConfigDescription struct {
	Groups            []Group
	Max, Min, Default Config
}

// Type implements Message.
func (*ConfigDescription) Type() *Type { return ConfigDescriptionType }

func (m *ConfigDescription) walk(c *Codec) {
	list(c, &m.Groups, 2*stringSize+listSize+2*4, (*Group).walk)
	m.Max.walk(c)
	m.Min.walk(c)
	m.Default.walk(c)
}

// Group is dynamic_reconfigure/Group.
type Group struct {
	Name, Type string
	Parameters []ParamDescription
	Parent, ID int32
}

func (m *Group) walk(c *Codec) {
	c.string(&m.Name)
	c.string(&m.Type)
	list(c, &m.Parameters, 4*stringSize+4, (*ParamDescription).walk)
	c.int32(&m.Parent)
	c.int32(&m.ID)
}

// ParamDescription is dynamic_reconfigure/ParamDescription.
type ParamDescription struct {
	Name, Type              string
	Level                   uint32
	Description, EditMethod string
}

func (m *ParamDescription) walk(c *Codec) {
	c.string(&m.Name)
	c.string(&m.Type)
	c.uint32(&m.Level)
	c.string(&m.Description)
	c.string(&m.EditMethod)
}
