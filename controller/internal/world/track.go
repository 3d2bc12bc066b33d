package world

import "github.com/wayahead-robotics/wayahead/controller/internal/track"

// Track is something that moves, or may be a person.
type Track = track.Track

// TrackID stays with a track for its life.
type TrackID = track.ID
