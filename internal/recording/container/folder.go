package container

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/wayahead-robotics/wayahead/internal/cli/textfile"
)

const (
	metadataName = "metadata.yaml"
	maxMetadata  = 16 << 20
)

var (
	// storageName matches the files that can hold a bag's messages.
	storageName = regexp.MustCompile(`\.(db3|mcap)(\.zstd)?$`)
	partEnding  = regexp.MustCompile(`(\.zstd|-wal|-shm|-journal)$`)

	// ros2 bag record names the parts of the bag "run" either run_0.mcap, run_1.mcap and so on, or in newer
	// releases 0_run_2026_01_31-12_00_00.mcap, with the time at which each was begun. There it leaves out a
	// time at the end of the bag's own name.
	numberLast  = regexp.MustCompile(`^(?P<bag>.*)_(?P<number>\d+)$`)
	numberFirst = regexp.MustCompile(`^(?P<number>\d+)_(?P<bag>.*)` + timeInName + `$`)
	timeAtEnd   = regexp.MustCompile(timeInName + `$`)
)

const timeInName = `_\d{4}_\d\d_\d\d-\d\d_\d\d_\d\d`

// A partName is what the name of a file says of the bag that it is part of.
type partName struct {
	bag string
	// number is -1 if the name is not that of a part.
	number int
	timed  bool
}

func parsePartName(file string) partName {
	stem := storageName.ReplaceAllString(filepath.Base(file), "")
	for _, form := range []*regexp.Regexp{numberFirst, numberLast} {
		if match := form.FindStringSubmatch(stem); match != nil {
			if number, err := strconv.Atoi(match[form.SubexpIndex("number")]); err == nil {
				return partName{bag: match[form.SubexpIndex("bag")], number: number, timed: form == numberFirst}
			}
		}
	}
	return partName{bag: filepath.Base(file), number: -1}
}

// IsBagFolder reports whether a folder is one ROS 2 bag, even one whose recorder crashed
// before it wrote the metadata.
func IsBagFolder(path string) bool {
	listed, err := listedFiles(path)
	files := storageFiles(path)
	if len(listed) > 0 || len(namedAfter(path, files)) > 0 {
		return true
	}
	// Only ros2 bag record writes names of the newer form, so these are one bag even in a folder that was renamed.
	if len(files) > 1 && isOneRun(files) && parsePartName(files[0]).timed {
		return true
	}
	// Other things than bags have a metadata.yaml.
	return !errors.Is(err, fs.ErrNotExist) && len(files) > 0
}

// Parts are the files that a path stands for.
type Parts struct {
	Files []string
	// Notes say where a bag's folder is not as its metadata has it.
	Notes []string
}

// FindParts returns a file itself, or the files of a ROS 2 bag.
func FindParts(path string) (Parts, error) {
	if filepath.Base(path) == metadataName {
		path = filepath.Dir(path)
	}
	if info, err := os.Stat(path); err != nil || !info.IsDir() {
		return Parts{Files: []string{path}}, nil //nolint:nilerr // Opening it gives the better message.
	}
	present := storageFiles(path)
	listed, err := listedFiles(path)
	p := Parts{Files: namedAfter(path, present)}
	if len(listed) > 0 {
		p = reconcile(listed, present)
	} else if len(p.Files) == 0 && isOneRun(present) {
		p.Files = present
	}
	if len(p.Files) == 0 {
		return p, fmt.Errorf("%s is no ROS 2 bag (%w); name the files in it", path, cmp.Or(err, errNoFilesListed))
	}
	return p, nil
}

var errNoFilesListed = fmt.Errorf("%s lists no files that are there", metadataName)

// reconcile takes the files that the metadata lists. One that is gone may have been packed,
// unpacked or renamed.
func reconcile(listed, present []string) (p Parts) {
	var gone []string
	for _, name := range listed {
		forms := []string{name, name + ".zstd", strings.TrimSuffix(name, ".zstd")}
		if at := slices.IndexFunc(forms, isFile); at < 0 {
			gone = append(gone, name)
		} else if !slices.Contains(p.Files, forms[at]) {
			p.Files = append(p.Files, forms[at])
		}
	}
	spare := slices.DeleteFunc(slices.Clone(present), func(name string) bool { return slices.Contains(p.Files, name) })
	for i, name := range gone {
		if len(spare) == len(gone) && isOneRun(spare) {
			p.Files = append(p.Files, spare[i])
			p.Notes = append(p.Notes, fmt.Sprintf("%s is read in place of %s, which %s lists", spare[i], filepath.Base(name), metadataName))
		} else {
			p.Notes = append(p.Notes, fmt.Sprintf("%s is missing, though %s lists it, so the run has a gap", name, metadataName))
		}
	}
	return p
}

func isFile(name string) bool {
	info, err := os.Stat(name)
	return err == nil && !info.IsDir()
}

// isOneRun is true of one file, and of the numbered files of one name.
func isOneRun(files []string) bool {
	return !slices.ContainsFunc(files, func(name string) bool { return parsePartName(name).bag != parsePartName(files[0]).bag }) &&
		!repeatsANumber(files)
}

// repeatsANumber recognises the parts of several runs with one name, which only their times tell apart.
func repeatsANumber(files []string) bool {
	seen := map[partName]bool{}
	for _, file := range files {
		part := parsePartName(file)
		if seen[part] && part.timed {
			return true
		}
		seen[part] = true
	}
	return false
}

// Holds reports whether a file in a bag's folder belongs to the bag: as a part, a packed or
// unpacked copy of one, a database's log, or the metadata.
func (p Parts) Holds(name string) bool {
	bare := func(name string) string { return partEnding.ReplaceAllString(filepath.Clean(name), "") }
	return filepath.Base(name) == metadataName || slices.ContainsFunc(p.Files, func(part string) bool { return bare(part) == bare(name) })
}

func listedFiles(folder string) ([]string, error) {
	file, err := os.Open(filepath.Join(folder, metadataName))
	if err != nil {
		return nil, err
	}
	defer file.Close()
	var metadata struct {
		Bag struct {
			Files []string `yaml:"relative_file_paths"`
		} `yaml:"rosbag2_bagfile_information"`
	}
	if err := yaml.NewDecoder(textfile.NewReader(io.LimitReader(file, maxMetadata))).Decode(&metadata); err != nil {
		return nil, fmt.Errorf("%s: %w", metadataName, err)
	}
	files := metadata.Bag.Files
	for i, name := range files {
		// Early versions put the folder's name in front, and no file outside the folder is the bag's.
		files[i] = filepath.Join(folder, filepath.Base(filepath.Clean("/"+name)))
	}
	return files, nil
}

// storageFiles lists them in the order of their numbers. Of a file that is there both packed
// and unpacked, as after ros2 bag play, it lists the unpacked one.
func storageFiles(folder string) (files []string) {
	entries, _ := os.ReadDir(folder)
	for _, entry := range entries {
		name := filepath.Join(folder, entry.Name())
		if unpacked, packed := strings.CutSuffix(name, ".zstd"); storageName.MatchString(name) && !entry.IsDir() && (!packed || !isFile(unpacked)) {
			files = append(files, name)
		}
	}
	slices.SortStableFunc(files, func(a, b string) int { return cmp.Compare(parsePartName(a).number, parsePartName(b).number) })
	return files
}

// namedAfter returns the files that ros2 bag record would have written in this folder.
func namedAfter(folder string, files []string) []string {
	absolute, _ := filepath.Abs(folder)
	bag := filepath.Base(absolute)
	parts := slices.DeleteFunc(slices.Clone(files), func(name string) bool {
		part := parsePartName(name)
		return part.number < 0 || part.bag != bag && (!part.timed || part.bag != timeAtEnd.ReplaceAllString(bag, ""))
	})
	if repeatsANumber(parts) {
		return nil
	}
	return parts
}
