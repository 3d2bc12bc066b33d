package replay

import (
	"cmp"
	"fmt"

	"github.com/wayahead-robotics/wayahead/controller"
	"github.com/wayahead-robotics/wayahead/internal/report"
	"github.com/wayahead-robotics/wayahead/internal/settings"
)

// watch has the bridge report its inputs, as they are in the fixed frame.
func (r *run) watch() {
	if r.page != nil {
		r.page.View = r.bridge.View
		r.bridge.WatchScans(r.page.Scan)
	}
	r.bridge.Watch(r.measureSample, func(odometry controller.Odometry) {
		if r.page != nil {
			r.page.Robot(odometry)
		}
	})
}

func (r *run) measureSample(sample controller.Sample, verdict controller.Rejection) {
	if r.page != nil {
		r.page.Sample(sample.Received, sample.Position, verdict)
	}
	if verdict != controller.Accepted {
		return
	}
	sample.Stamp = r.bridge.Stats().SampleStamp
	err, errUnpredicted := r.meter.sample(sample, &r.config)
	if r.page != nil {
		r.page.Error(sample.Received, err, errUnpredicted)
	}
}

func (r *run) drawTick(out *controller.Output) {
	r.page.Config = r.config
	r.page.Tick(*out)
	if r.bridge.Stats().Paths > 0 && out.HasTarget {
		r.page.Target(out.Predicted)
	} else if out.HasTarget {
		r.page.OtherPosition(r.meter.holder.Position)
	}
}

func (r *run) writePage() error {
	s, page := &r.summary, r.page
	page.Title, page.Subtitle = cmp.Or(s.Recording, s.Followed), "Followed "+s.subtitle()+"."
	for _, note := range s.Notes {
		page.Subtitle += " Note: " + note + "."
	}
	page.Settings, page.ErrorCaption = string(settings.Marshal(r.config)), errorMeaning+" "+unpredictedMeaning
	if s.Differs() {
		page.Failure = s.Check.String()
	}
	fact := func(label, value string) { page.Facts = append(page.Facts, report.Fact{Label: label, Value: value}) }
	if s.Error != nil {
		fact("Median error", length(s.Error.Median))
	}
	if s.ErrorUnpredicted != nil {
		fact("Without prediction", length(s.ErrorUnpredicted.Median))
	}
	if s.Samples.Read > 0 {
		fact("Samples used", fmt.Sprintf("%d of %d", s.Samples.Accepted, s.Samples.Read))
	}
	fact("Limited by v_max", percent(s.SpeedLimited, s.Ticks))
	if s.Guard.Ticks > 0 {
		fact("The guard braked in", percent(s.Guard.Ticks, s.Ticks)+" of the ticks")
	}
	fact("Duration", fmt.Sprintf("%.1f s", s.Seconds))
	return page.Write(r.pageFile)
}
