// Package report writes one self-contained HTML page of plots and tables.
//
// A [Run] collects a controller's run in bounded memory and lays it out. Other
// pages are built from [Page], [Chart] and [Table]. A page fetches nothing, its
// policy allows no script but the player of a run, and all text that a caller gives stays text.
package report
