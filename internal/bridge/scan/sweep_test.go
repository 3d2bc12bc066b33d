package scan

import (
	"encoding/binary"
	"errors"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/num/quat"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/controller"
	"github.com/wayahead-robotics/wayahead/internal/ros/msgs"
	"github.com/wayahead-robotics/wayahead/internal/ros/tf"
)

// A world is boxes that stand on, or hang over, a floor at z = 0.
type world []r3.Box

func box(x0, x1, y0, y1, z0, z1 float64) r3.Box {
	return r3.Box{Min: r3.Vec{X: x0, Y: y0, Z: z0}, Max: r3.Vec{X: x1, Y: y1, Z: z1}}
}

var wall = box(4, 5, -50, 50, 0, 3)

// trace returns how many times a direction fits before it meets something.
func (w world) trace(from, direction r3.Vec) float64 {
	nearest := math.Inf(1)
	if direction.Z < -1e-9 {
		nearest = -from.Z / direction.Z
	}
	for _, b := range w {
		enter, leave := 0.0, nearest
		for _, axis := range [][4]float64{
			{from.X, direction.X, b.Min.X, b.Max.X}, {from.Y, direction.Y, b.Min.Y, b.Max.Y}, {from.Z, direction.Z, b.Min.Z, b.Max.Z},
		} {
			a, b := (axis[2]-axis[0])/axis[1], (axis[3]-axis[0])/axis[1]
			enter, leave = max(enter, min(a, b)), min(leave, max(a, b))
		}
		if enter < leave {
			nearest = enter
		}
	}
	return nearest
}

func mounted(x, z, roll, pitch, yaw float64) tf.Transform {
	turn := func(angle float64, axis r3.Vec) quat.Number { return quat.Number(r3.NewRotation(angle, axis)) }
	rotation := quat.Mul(turn(yaw, r3.Vec{Z: 1}), quat.Mul(turn(pitch, r3.Vec{Y: 1}), turn(roll, r3.Vec{X: 1})))
	return tf.Transform{Translation: r3.Vec{X: x, Z: z}, Rotation: rotation}
}

func placed(first, last tf.Transform) Placement {
	origin := r3.Scale(0.5, r3.Add(first.Translation, last.Translation))
	return Placement{First: first, Last: last, Origin: origin, Up: r3.Vec{Z: 1}, Low: 0.1, High: 1.5}
}

// laser sweeps from one angle to another while it moves from one pose to another.
func (w world) laser(first, last tf.Transform, from, to float64, count int) *msgs.LaserScan {
	m := &msgs.LaserScan{
		AngleMin: float32(from), AngleMax: float32(to), AngleIncrement: float32((to - from) / float64(count-1)), RangeMin: 0.05, RangeMax: 10,
	}
	if first != last {
		m.TimeIncrement = 0.1 / float32(count)
	}
	for i := range count {
		share := float64(i) / float64(count-1)
		pose := tf.Interpolate(first, last, share)
		sin, cos := math.Sincos(from + share*(to-from))
		m.Ranges = append(m.Ranges, float32(w.trace(pose.Translation, pose.Rotate(r3.Vec{X: cos, Y: sin}))))
	}
	return m
}

// camera looks along x, 87° wide and 58° high, and pads its points as PCL does.
func (w world) camera(pose tf.Transform, width, height int) *msgs.PointCloud2 {
	const step = 32
	m := &msgs.PointCloud2{
		Width: uint32(width), Height: uint32(height), PointStep: step, RowStep: uint32(step * width), Data: make([]byte, step*width*height),
		Fields: []msgs.PointField{{Name: "x", Datatype: 7}, {Name: "y", Offset: 4, Datatype: 7}, {Name: "z", Offset: 8, Datatype: 7}},
	}
	for i := range width * height {
		direction := r3.Vec{X: 1, Y: 0.95 - 1.9*(float64(i%width)+0.5)/float64(width), Z: 0.55 - 1.1*(float64(i/width)+0.5)/float64(height)}
		point := r3.Scale(w.trace(pose.Translation, pose.Rotate(direction)), direction)
		for axis, value := range []float64{point.X, point.Y, point.Z} {
			binary.LittleEndian.PutUint32(m.Data[step*i+4*axis:], math.Float32bits(float32(value)))
		}
	}
	return m
}

func level(t *testing.T, l *Leveller, m msgs.Message, p Placement) []controller.Beam {
	t.Helper()
	var s Sweep
	if err := read(&s, m); err != nil {
		t.Fatal(err)
	}
	beams := l.Level(&s, p)
	if len(beams) == 0 || len(beams) > MaxBeams {
		t.Fatalf("%d beams", len(beams))
	}
	for i := 1; i < len(beams) && p.First == p.Last; i++ {
		if r3.Cross(r3.Sub(beams[i-1].End, p.Origin), r3.Sub(beams[i].End, p.Origin)).Z <= 0 {
			t.Fatalf("beam %d is not counter-clockwise of the one before: %v", i, beams[i-1:i+1])
		}
	}
	return beams
}

func read(s *Sweep, m msgs.Message) error {
	if laser, ok := m.(*msgs.LaserScan); ok {
		return s.ReadLaser(laser)
	}
	return s.ReadCloud(m.(*msgs.PointCloud2))
}

// hits counts the hits within a box, seen from above.
func hits(beams []controller.Beam, b r3.Box) (count int) {
	const slack = 0.002
	for _, beam := range beams {
		if e := beam.End; beam.Hit && e.X > b.Min.X-slack && e.X < b.Max.X+slack && e.Y > b.Min.Y-slack && e.Y < b.Max.Y+slack {
			count++
		}
	}
	return count
}

var (
	everywhere = box(-99, 99, -99, 99, 0, 0)
	wallsFace  = box(4, 4, -50, 50, 0, 0)
)

func TestRangesMeanWhatREP117Says(t *testing.T) {
	inf, nan := float32(math.Inf(1)), float32(math.NaN())
	m := &msgs.LaserScan{AngleMax: 0.8, AngleIncrement: 0.1, RangeMin: 0.2, RangeMax: 8, Ranges: []float32{3, inf, -inf, nan, 0, 0.1, -1, 8, 9}}
	lengths := []float64{3, 8, 0.2, nothing, nothing, nothing, nothing, 8, 8}
	readings := []reading{echo, noEcho, tooNear, void, void, unknown, void, noEcho, noEcho}
	var s Sweep
	if err := s.ReadLaser(m); err != nil || len(s.rays) != len(m.Ranges) {
		t.Fatal(len(s.rays), err)
	}
	for i, r := range s.rays {
		if math.Abs(r.length()-lengths[i]) > 1e-6 || r.says != readings[i] {
			t.Errorf("a range of %v gives %v m and reading %d", m.Ranges[i], r.length(), r.says)
		}
	}
}

func TestAWallIsWhereItIsHoweverTheLaserIsMounted(t *testing.T) {
	post := box(2, 2.1, 0.5, 0.6, 0, 1)
	for name, c := range map[string]struct {
		first, last tf.Transform
		from, to    float64
		count       int
	}{
		"upright":               {mounted(0, 0.3, 0, 0, 0), mounted(0, 0.3, 0, 0, 0), -1, 1, 200},
		"upside down":           {mounted(0, 0.3, math.Pi, 0, 0.2), mounted(0, 0.3, math.Pi, 0, 0.2), -1, 1, 200},
		"clockwise":             {mounted(0, 0.3, 0, 0, 0), mounted(0, 0.3, 0, 0, 0), 1, -1, 200},
		"both":                  {mounted(0, 0.3, math.Pi, 0, 0), mounted(0, 0.3, math.Pi, 0, 0), 1, -1, 200},
		"under the usual floor": {mounted(0, 0.05, 0, 0, 0), mounted(0, 0.05, 0, 0, 0), -1, 1, 200},
		"looking up":            {mounted(0, 0.3, 0, -0.15, 0), mounted(0, 0.3, 0, -0.15, 0), -1, 1, 200},
		"turning and driving":   {mounted(0, 0.3, 0, 0, -0.1), mounted(0.15, 0.3, 0, 0, 0.2), -math.Pi, math.Pi, 720},
		"very fine":             {mounted(0, 0.3, 0, 0, 0), mounted(0, 0.3, 0, 0, 0), -math.Pi, math.Pi, 25200},
	} {
		t.Run(name, func(t *testing.T) {
			beams := level(t, new(Leveller), world{wall, post}.laser(c.first, c.last, c.from, c.to, c.count), placed(c.first, c.last))
			if onWall, onPost := hits(beams, wallsFace), hits(beams, post); onWall < 150 || onPost < 3 || onWall+onPost != hits(beams, everywhere) {
				t.Errorf("%d hits on the wall and %d on the post, of %d", onWall, onPost, hits(beams, everywhere))
			}
		})
	}
}

func TestATiltedLaserSeesNoObstacleInTheFloor(t *testing.T) {
	for _, pitch := range []float64{0.07, 0.3} {
		pose, reach := mounted(0, 0.25, 0, pitch, 0), 0.25/math.Tan(pitch)
		crate := box(reach/2, reach/2+0.2, -0.1, 0.1, 0, 0.2)
		beams := level(t, new(Leveller), world{crate}.laser(pose, pose, -1, 1, 200), placed(pose, pose))
		if onCrate := hits(beams, crate); onCrate == 0 || onCrate != hits(beams, everywhere) {
			t.Errorf("pitch %v: %d hits on the crate, of %d", pitch, onCrate, hits(beams, everywhere))
		}
		if i := slices.IndexFunc(beams, func(beam controller.Beam) bool { return beam.End.X > reach+1e-3 }); i >= 0 {
			t.Errorf("pitch %v: free beyond where the beam meets the floor: %v", pitch, beams[i])
		}
	}
}

func TestACameraSeesAChairLegButNotTheFloorOrALintel(t *testing.T) {
	pose := mounted(0, 0.5, 0, 0.2, math.Pi) // Facing backwards, its view spans the ends of the bearings.
	behind, lintel, table := box(-5, -4, -50, 50, 0, 3), box(-3.6, -3.5, -50, 50, 1.6, 2), box(-2.5, -2, 0.5, 1.5, 0.7, 0.73)
	for y := -1.0; y < 0.4; y += 0.13 {
		leg := box(-3.02, -3, y, y+0.02, 0, 0.45)
		for _, yaw := range []float64{0, math.Pi} {
			p := placed(tf.Transform{Rotation: msgs.Yaw(yaw)}.Compose(pose), tf.Transform{Rotation: msgs.Yaw(yaw)}.Compose(pose))
			beams := level(t, new(Leveller), world{behind, lintel, table, leg}.camera(pose, 640, 480), p)
			for i := range beams {
				beams[i].End = tf.Transform{Rotation: msgs.Yaw(-yaw)}.Apply(beams[i].End)
			}
			onLeg, onTable := hits(beams, leg), hits(beams, table)
			if onLeg == 0 || onTable < 20 || onLeg+onTable+hits(beams, behind) != hits(beams, everywhere) {
				t.Fatalf("at %v: %d on the leg, %d on the table, %d on the wall, of %d", y, onLeg, onTable, hits(beams, behind), hits(beams, everywhere))
			}
		}
	}
}

func TestACloudClaimsOnlyWhatItSaw(t *testing.T) {
	pose := mounted(0, 0.5, 0, 0.8, 0)
	m := world{}.camera(pose, 160, 120)
	for i := range 160 * 120 {
		if column := i % 160; column >= 70 && column < 90 { // a black mat, or a hole
			binary.LittleEndian.PutUint32(m.Data[32*i:], math.Float32bits(float32(math.NaN())))
		}
	}
	farthestFloor := 0.5 / math.Tan(0.8-math.Atan(0.55))
	for _, beam := range level(t, new(Leveller), m, placed(pose, pose)) {
		if beam.Hit || beam.End.X > farthestFloor || math.Abs(beam.End.Y) < 0.1*levelRange(beam.End) {
			t.Errorf("%+v", beam)
		}
	}
}

func TestALowThingThatSinksOutOfViewIsKept(t *testing.T) {
	board := box(2, 2.02, -0.2, 0.2, 0, 0.15)
	for name, sense := range map[string]func(world, float64) (msgs.Message, Placement){
		"camera": func(w world, x float64) (msgs.Message, Placement) {
			pose := mounted(x, 0.8, 0, 0, 0)
			return w.camera(pose, 320, 120), placed(pose, pose)
		},
		"tilted laser": func(w world, x float64) (msgs.Message, Placement) {
			pose := mounted(x, 0.8, 0, 0.5, 0)
			return w.laser(pose, pose, -1, 1, 400), placed(pose, pose)
		},
	} {
		var l Leveller
		drive := func(w world, from, to float64) (beams []controller.Beam) {
			for i := range 41 {
				m, p := sense(w, from+(to-from)*float64(i)/40)
				beams = level(t, &l, m, p)
			}
			return beams
		}
		if count := hits(drive(world{wall, board}, 0.3, 1.5), board); count < 15 {
			t.Errorf("%s: %d hits on the board at its foot", name, count)
		}
		if count := hits(drive(world{wall}, 1.5, 0.3), board); count != 0 {
			t.Errorf("%s: %d hits on a board that was seen to be gone", name, count)
		}
	}
}

func TestSomeoneWhoLeavesIsNotKept(t *testing.T) {
	var l Leveller
	person := box(1, 1.3, -0.2, 0.2, 0, 1.8)
	near, nearer := mounted(0, 0.8, 0, 0, 0), mounted(0.05, 0.8, 0, 0, 0)
	before := hits(level(t, &l, world{wall, person}.camera(near, 160, 120), placed(near, near)), person)
	if after := hits(level(t, &l, world{wall}.camera(nearer, 160, 120), placed(nearer, nearer)), person); before == 0 || after != 0 {
		t.Errorf("%d hits before, and %d after", before, after)
	}
}

func TestCloudsInEveryLayout(t *testing.T) {
	want := []ray{{1, 2, 3, 0, echo}, {4, 5, 6, 0, echo}}
	for _, order := range []binary.AppendByteOrder{binary.LittleEndian, binary.BigEndian} {
		// Two rows of one point, with padding: an intensity, then z and y, then a wide x.
		m := &msgs.PointCloud2{
			Width: 1, Height: 2, PointStep: 17, RowStep: 20, BigEndian: order == binary.BigEndian,
			Fields: []msgs.PointField{
				{Name: "i", Datatype: 2}, {Name: "z", Offset: 1, Datatype: 7}, {Name: "y", Offset: 5, Datatype: 7}, {Name: "x", Offset: 9, Datatype: 8},
			},
		}
		for _, r := range want {
			m.Data = order.AppendUint32(order.AppendUint32(append(m.Data, 9), math.Float32bits(r.z)), math.Float32bits(r.y))
			m.Data = append(order.AppendUint64(m.Data, math.Float64bits(float64(r.x))), 9, 9, 9)
		}
		var s Sweep
		if err := s.ReadCloud(m); err != nil || !slices.Equal(s.rays, want) {
			t.Errorf("%v: %v, %v", order, s.rays, err)
		}
	}
}

func TestBadMessagesAreNamed(t *testing.T) {
	pose := mounted(0, 0.3, 0, 0, 0)
	laser := func(spoil func(*msgs.LaserScan)) msgs.Message {
		m := world{wall}.laser(pose, pose, -1, 1, 100)
		spoil(m)
		return m
	}
	cloud := func(spoil func(*msgs.PointCloud2)) msgs.Message {
		m := world{wall}.camera(pose, 8, 6)
		spoil(m)
		return m
	}
	for name, c := range map[string]struct {
		message msgs.Message
		want    error
	}{
		"one beam short":     {laser(func(m *msgs.LaserScan) { m.Ranges = m.Ranges[1:] }), nil},
		"half of the beams":  {laser(func(m *msgs.LaserScan) { m.Ranges = m.Ranges[50:] }), errAngles},
		"no step":            {laser(func(m *msgs.LaserScan) { m.AngleIncrement, m.AngleMax = 0, -1 }), errAngles},
		"step the wrong way": {laser(func(m *msgs.LaserScan) { m.AngleIncrement *= -1 }), errAngles},
		"NaN angle":          {laser(func(m *msgs.LaserScan) { m.AngleMin = float32(math.NaN()) }), errAngles},
		"degrees":            {laser(func(m *msgs.LaserScan) { m.AngleMin, m.AngleMax, m.AngleIncrement = 0, 99, 1 }), errAngles},
		"no limits":          {laser(func(m *msgs.LaserScan) { m.RangeMax = 0 }), errLimits},
		"no ranges":          {laser(func(m *msgs.LaserScan) { m.Ranges = nil }), errNoBeam},
		"too many":           {laser(func(m *msgs.LaserScan) { m.Ranges = make([]float32, MaxRanges+1) }), errTooManyRanges},
		"no row step":        {cloud(func(m *msgs.PointCloud2) { m.RowStep = 0 }), nil},
		"no z":               {cloud(func(m *msgs.PointCloud2) { m.Fields = m.Fields[:2] }), errFields},
		"whole numbers":      {cloud(func(m *msgs.PointCloud2) { m.Fields[0].Datatype = 3 }), errFields},
		"field outside":      {cloud(func(m *msgs.PointCloud2) { m.Fields[0].Offset = math.MaxUint32 }), errLayout},
		"cut short":          {cloud(func(m *msgs.PointCloud2) { m.Data = m.Data[1:] }), errLayout},
		"huge":               {cloud(func(m *msgs.PointCloud2) { m.Width, m.Height = math.MaxUint32, math.MaxUint32 }), errLayout},
		"no echo":            {cloud(func(m *msgs.PointCloud2) { clear(m.Data) }), nil},
		"no points":          {cloud(func(m *msgs.PointCloud2) { m.Width = 0 }), nil},
	} {
		if err := read(new(Sweep), c.message); !errors.Is(err, c.want) {
			t.Errorf("%s: got %v, want %v", name, err, c.want)
		}
	}
}

func TestAWrittenCloudIsTheSameSweep(t *testing.T) {
	var full, again Sweep
	var thin msgs.PointCloud2
	if err := full.ReadCloud(world{wall}.camera(mounted(0, 0.5, 0, 0, 0), 640, 480)); err != nil {
		t.Fatal(err)
	}
	full.WriteCloud(&thin)
	if err := again.ReadCloud(&thin); err != nil || len(full.rays) < MaxPoints/2 || !slices.Equal(full.rays, again.rays) {
		t.Errorf("%d points became %d: %v", len(full.rays), len(again.rays), err)
	}
}

// FuzzLevel checks that whatever is read gives finite beams.
func FuzzLevel(f *testing.F) {
	pose := mounted(0, 0.3, 0, 0, 0)
	f.Add(false, 0.0, msgs.Encode(world{wall}.laser(pose, pose, -1, 1, 9)))
	f.Add(true, 0.3, msgs.Encode(world{wall}.camera(pose, 3, 2)))
	f.Fuzz(func(t *testing.T, isCloud bool, pitch float64, data []byte) {
		var m msgs.Message = new(msgs.LaserScan)
		if isCloud {
			m = new(msgs.PointCloud2)
		}
		var s Sweep
		if !(math.Abs(pitch) < 4) || msgs.Decode(m, data) != nil || read(&s, m) != nil {
			return
		}
		for _, beam := range new(Leveller).Level(&s, placed(mounted(0, 0.3, 0, pitch, 0), mounted(0.1, 0.3, 0, pitch, 0.1))) {
			if !(r3.Norm(beam.End) < math.MaxFloat64) {
				t.Fatal(beam)
			}
		}
	})
}
