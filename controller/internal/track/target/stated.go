package target

import "github.com/wayahead-robotics/wayahead/controller/internal/geom"

// statedNoise weighs samples by the noise that their sender states. Senders are often
// wrong about its size, which the estimator finds for itself, but right about which
// samples are the poor ones.
type statedNoise struct{ usual float64 }

// trust returns the share of a sample's surprise that is to be believed.
func (s *statedNoise) trust(noise float64) float64 {
	// The usual noise follows the stated one by this share a sample. When the samples stay
	// poor they are soon all that there is, and are believed again.
	const rate = 0.2
	if !(noise > 0) || !geom.UsableNumber(noise) {
		return 1
	}
	if s.usual == 0 {
		s.usual = noise
	}
	ratio := min(1, s.usual/noise)
	s.usual += float64(rate * (min(noise, 3*s.usual) - s.usual))
	return ratio * ratio
}
