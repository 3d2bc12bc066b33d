package container

import (
	"cmp"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"slices"

	"go.yaml.in/yaml/v3"

	"github.com/wayahead-robotics/wayahead/internal/textfile"
)

const (
	metadataName = "metadata.yaml"
	maxMetadata  = 16 << 20
)

// storageName matches the files that ros2 bag record writes: run_0.db3, run_1.mcap.zstd.
var storageName = regexp.MustCompile(`^(.*)_\d+\.(db3|mcap)(\.zstd)?$`)

// IsBagFolder reports whether a folder is one ROS 2 bag, even one whose recorder crashed
// before it wrote the metadata.
func IsBagFolder(path string) bool {
	_, err := os.Stat(filepath.Join(path, metadataName))
	return err == nil || len(storageFiles(path)) > 0
}

// Files returns the files that a path stands for: itself, or those of a ROS 2 bag.
func Files(path string) ([]string, error) {
	if filepath.Base(path) == metadataName {
		path = filepath.Dir(path)
	}
	if info, err := os.Stat(path); err != nil || !info.IsDir() {
		return []string{path}, nil //nolint:nilerr // Opening it gives the better message.
	}
	files, err := listedFiles(path)
	if len(files) == 0 {
		files = storageFiles(path)
	}
	if len(files) == 0 {
		return nil, fmt.Errorf("%s is no ROS 2 bag (%w); name the files in it", path, cmp.Or(err, errNoFilesListed))
	}
	return files, nil
}

var errNoFilesListed = fmt.Errorf("%s lists no files", metadataName)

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

// storageFiles finds the files that are named after their folder.
func storageFiles(folder string) (files []string) {
	absolute, _ := filepath.Abs(folder)
	entries, _ := os.ReadDir(folder)
	for _, entry := range entries {
		if match := storageName.FindStringSubmatch(entry.Name()); match != nil && match[1] == filepath.Base(absolute) {
			files = append(files, filepath.Join(folder, entry.Name()))
		}
	}
	slices.SortStableFunc(files, func(a, b string) int { return cmp.Compare(len(a), len(b)) })
	return files
}
